' From here on the code is harvest-xl's. It takes the place of xlwings' own settings look-up and
' command line, with which an open workbook, or a file beside one, could choose what runs.

Private Function Interpreter() As String
    Interpreter = ${interpreter}
End Function

Private Function GetConfig(ByVal key As String, Optional ByVal fallback As String = "") As String
    GetConfig = fallback
    If key = "INTERPRETER_WIN" Then GetConfig = Interpreter()
End Function

' -I keeps Excel's current folder, often the workbook's, off sys.path. With no cmd.exe between,
' an & in the path is harmless, and a Python that fails is noticed at once.
Private Function XLPyCommand() As String
    XLPyCommand = ${command}
End Function

Public Function BesideInterpreter(ByVal title As String) As String
    BesideInterpreter = ParentFolder(Interpreter()) & "\" & title
End Function
