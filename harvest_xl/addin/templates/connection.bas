Option Explicit
Option Private Module

' The DLL tries anew for each cell, and a try can take two minutes. So a failure is remembered.
Private Const MINUTES_REMEMBERED As Integer = 5
Private failure As String
Private failedAt As Date

' The server, started if need be. If it cannot be, the error gives the cause and the remedy.
Public Function RunningPython() As Object
    If Abs(Now - failedAt) >= TimeSerial(0, MINUTES_REMEMBERED, 0) Then ForgetFailure
    If failure <> "" Then Err.Raise 1000, Description:=failure
    On Error GoTo failed
    Set RunningPython = XLPy()
    Exit Function
failed:
    failure = Explained(Err.Description)
    failedAt = Now
    Err.Raise 1000, Description:=failure
End Function

Public Sub ForgetFailure()
    failure = ""
End Sub

Private Function Explained(ByVal said As String) As String
    Dim cause As String, remedy As String
    cause = PythonsOwnWords()
    If cause = "" Then cause = Left$$(said, InStr(said & "Command:", "Command:") - 1)
    remedy = ${reinstall}
${remedies}
    cause = Trim$$(Replace(Replace(cause, vbCr, ""), vbLf, " "))
    Explained = "Python did not start (" & cause & "). " & remedy
End Function

' What harvest_xl/addin/server.py left behind, if it got that far.
Private Function PythonsOwnWords() As String
    Const FOR_READING As Long = 1, AS_UNICODE As Long = -1
    Dim files As Object, stream As Object, note As String
    On Error GoTo answered
    note = BesideInterpreter("${failure_file}")
    Set files = CreateObject("Scripting.FileSystemObject")
    Set stream = files.OpenTextFile(note, FOR_READING, False, AS_UNICODE)
    PythonsOwnWords = stream.ReadAll()
    stream.Close
    files.DeleteFile note
answered:
End Function
