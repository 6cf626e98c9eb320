Option Explicit

' Excel refuses an add-in's help while no workbook is open, so try again until it is taken.
Private WithEvents Host As Application
Private registered As Boolean

Private Sub Workbook_Open()
    Set Host = Application
    RegisterHelp registered
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If Not registered Then RegisterHelp registered
End Sub
