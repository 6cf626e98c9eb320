Option Explicit
Option Private Module

' The Harvest tab. No other module uses this one, so a fault here leaves the functions working.

Public Sub HarvestNewPlan(control As IRibbonControl)
    StartWindow "--action new"
End Sub

Public Sub HarvestUpdatePlan(control As IRibbonControl)
    HandOver "update"
End Sub

Public Sub HarvestHandouts(control As IRibbonControl)
    HandOver "handouts"
End Sub

Public Sub HarvestStatus(control As IRibbonControl)
    HandOver "status"
End Sub

Public Sub HarvestCheckAddin(control As IRibbonControl)
    Dim answer As String
    ForgetFailure
    answer = HARVEST_CHECK(0.15, 0.35)
    If answer = "OK" Then answer = "The add-in works. If a formula still shows #N/A, press Ctrl+Alt+F9."
    Tell answer
End Sub

' The plan is closed only once it is saved and the window has started. The window reopens it.
Private Sub HandOver(ByVal action As String)
    Dim plan As Workbook
    On Error GoTo failed
    Set plan = ActiveWorkbook
    If plan Is Nothing Then
        Tell "Open your plan first, and choose Enable Editing if Excel offers it."
    ElseIf plan.Path = "" Then
        Tell "This workbook has never been saved. Save it if it is your plan, or else open your plan."
    ElseIf Not IsPlan(plan) Then
        Tell plan.Name & " is not a harvest-xl plan. Open your plan, or choose New plan."
    ElseIf InStr(plan.Path, "://") > 0 Then
        Tell "Excel has this plan open at a OneDrive or SharePoint address. Save and close it, " & _
            "start harvest-xl from the Start menu, and choose the plan in its folder on this PC."
    ElseIf IsSaved(plan) Then
        If StartWindow("--action " & action & " --closed-plan " & InHex(plan.FullName)) Then
            plan.Close SaveChanges:=False
        End If
    End If
    Exit Sub
failed:
    Tell "Excel could not save and close the plan (" & Err.Description & "). Do that yourself, " & _
        "then start harvest-xl from the Start menu."
End Sub

Private Function IsPlan(ByVal book As Workbook) As Boolean
    On Error GoTo answered
    IsPlan = book.Names("harvest_format").Name <> ""
answered:
End Function

Private Function IsSaved(ByVal plan As Workbook) As Boolean
    If Not plan.Saved Then
        If MsgBox("Save " & plan.Name & " and go on? It will close, and open again when you are done.", _
            vbOKCancel + vbQuestion, "harvest-xl") = vbOK Then plan.Save
    End If
    IsSaved = plan.Saved
End Function

' VBA's Shell starts the program itself, with no cmd.exe.
Private Function StartWindow(ByVal options As String) As Boolean
    On Error GoTo failed
    Shell """" & BesideInterpreter("pythonw.exe") & """ ${window} " & options, vbNormalFocus
    StartWindow = True
    Exit Function
failed:
    Tell "The harvest-xl window did not start (" & Err.Description & "). " & ${blocked}
End Function

' Shell knows only the ANSI code page, so a path travels as the digits of its UTF-16.
Private Function InHex(ByVal letters As String) As String
    Dim i As Long, digits As String
    For i = 1 To Len(letters)
        digits = digits & Right$$("000" & Hex$$(AscW(Mid$$(letters, i, 1))), 4)
    Next i
    InHex = digits
End Function

Private Sub Tell(ByVal words As String)
    MsgBox words, vbInformation, "harvest-xl"
End Sub
