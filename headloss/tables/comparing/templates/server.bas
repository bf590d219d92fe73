' Runs in a private LibreOffice profile. It answers each file of requests with a file of replies:
' a line for each, with tabs between the fields.
Dim book As Object, replies As Object, files As Object, cellsSeen As Object

Sub HeadlossServe
    Dim folder As String, idle As Long, turn As Long, requests As Object
    folder = Environ("HEADLOSS_EXCHANGE")
    files = createUnoService("com.sun.star.ucb.SimpleFileAccess")
    replies = createUnoService("com.sun.star.io.TextOutputStream")
    On Error GoTo Finished
    Do
        If files.exists(folder & "/request" & turn) Then
            requests = createUnoService("com.sun.star.io.TextInputStream")
            requests.setInputStream(files.openFileRead(folder & "/request" & turn))
            replies.setOutputStream(files.openFileWrite(folder & "/reply" & turn))
            Do While Not requests.isEOF()
                Obey(Split(requests.readLine(), Chr(9)))
            Loop
            requests.closeInput()
            replies.closeOutput()
            files.openFileWrite(folder & "/done" & turn).closeOutput()
            turn = turn + 1
            idle = 0
        Else
            idle = idle + 1
            If idle Mod 10 = 0 Then
                If files.exists(folder & "/stop") Or Not files.exists(folder) Then Exit Do
            End If
            Wait IIf(idle < 100, 1 + idle \ 3, 50)
        End If
    Loop
Finished:
    StarDesktop.terminate()
End Sub

Sub Obey(request)
    On Error GoTo Failed
    If UBound(request) < 0 Then Exit Sub
    Select Case request(0)
    Case "open"
        OpenBook(request(1), request(2))
    Case "close"
        book.close(True)
    Case "cells"
        ListCells(CLng(request(1)))
    Case "recalculate"
        book.enableAutomaticCalculation(True)
        book.calculateAll()
    Case "as shown"
        book.CalcAsShown = (request(1) = "1")
        book.calculateAll()
    Case "value"
        CellAt(request, 1).setValue(Val(request(4)))
    Case "formula"
        CellAt(request, 1).setFormula(request(4))
    Case "get"
        Say(ContentOf(CellAt(request, 1)))
    Case "settle"
        Settle(request)
    Case "functions"
        ListFunctions()
    End Select
    Exit Sub
Failed:
    Say("failed" & Chr(9) & OneLine(Error$))
End Sub

Sub Say(text)
    replies.writeString(text & Chr(10))
End Sub

Function OneLine(text)
    OneLine = Join(Split(Join(Split(Join(Split(text, Chr(9)), " "), Chr(10)), " "), Chr(13)), " ")
End Function

' To fetch a cell costs Basic far more than to calculate it, so each is kept.
Function CellAt(request, i)
    Dim key As String, cell As Object
    key = request(i) & "," & request(i + 1) & "," & request(i + 2)
    cell = SeenCell(key)
    If IsNull(cell) Then
        cell = book.Sheets.getByIndex(CLng(request(i))) _
            .getCellByPosition(CLng(request(i + 2)), CLng(request(i + 1)))
        cellsSeen.Add(cell, key)
    End If
    CellAt = cell
End Function

Function SeenCell(key As String) As Object
    On Error Resume Next
    SeenCell = cellsSeen.Item(key)
End Function

' Basic prints too few digits, so the remainder follows.
Function Exactly(x As Double)
    Exactly = "n" & Str(x) & " " & Str(x - Val(Str(x)))
End Function

Function ContentOf(cell)
    Dim data
    If cell.getError() <> 0 Then
        ContentOf = "e" & cell.getString()
    Else
        data = cell.getDataArray()
        ContentOf = Spelt(data(0)(0))
    End If
End Function

Function Spelt(content)
    Select Case VarType(content)
    Case 5
        Spelt = Exactly(content)
    Case 8
        Spelt = "t" & OneLine(content)
    Case Else
        Spelt = "e"
    End Select
End Function

Function Setting(key, value)
    Dim made As New com.sun.star.beans.PropertyValue
    made.Name = key
    made.Value = value
    Setting = made
End Function

Sub OpenBook(url, filter)
    Dim i As Long, sheet As Object, key, table, area
    book = StarDesktop.loadComponentFromURL(url, "_blank", 0, Array( _
        Setting("Hidden", True), Setting("FilterName", filter), _
        Setting("MacroExecutionMode", com.sun.star.document.MacroExecMode.NEVER_EXECUTE), _
        Setting("UpdateDocMode", com.sun.star.document.UpdateDocMode.NO_UPDATE)))
    cellsSeen = New Collection
    book.IsUndoEnabled = False
    book.IsAdjustHeightEnabled = False
    book.lockControllers()
    Say(Join(Array("book", CInt(book.IsIterationEnabled), CInt(book.CalcAsShown)), Chr(9)))
    ListNames(book.NamedRanges, -1)
    For Each key In book.DatabaseRanges.getElementNames()
        table = book.DatabaseRanges.getByName(key)
        area = table.DataArea
        If table.ContainsHeader Then Say(Join(Array("table", key, area.Sheet, area.StartRow, _
            area.EndRow - IIf(table.TotalsRow, 1, 0), area.StartColumn, area.EndColumn), Chr(9)))
    Next
    For i = 0 To book.Sheets.Count - 1
        sheet = book.Sheets.getByIndex(i)
        Unprotect(sheet)
        Say("sheet" & Chr(9) & OneLine(sheet.Name))
        ListNames(sheet.NamedRanges, i)
    Next
End Sub

Sub Unprotect(sheet)
    On Error Resume Next
    If sheet.isProtected() Then sheet.unprotect("")
End Sub

Sub ListNames(names, scope)
    Dim key
    For Each key In names.getElementNames()
        Say(Join(Array("name", scope, key, OneLine(names.getByName(key).Content)), Chr(9)))
    Next
End Sub

Sub ListFunctions()
    Dim known As Object, i As Long, entry
    known = createUnoService("com.sun.star.sheet.FunctionDescriptions")
    For i = 0 To known.Count - 1
        For Each entry In known.getByIndex(i)
            If entry.Name = "Name" Then Say(entry.Value)
        Next
    Next
End Sub

Sub ListCells(most As Long)
    Dim s As Long, b As Long, r As Long, c As Long, count As Double
    Dim blocks, block, at, formulas, data, formulaRow, dataRow
    For s = 0 To book.Sheets.Count - 1
        blocks = book.Sheets.getByIndex(s).queryContentCells(23)
        For b = 0 To blocks.Count - 1
            block = blocks.getByIndex(b)
            at = block.RangeAddress
            count = count + CDbl(at.EndRow - at.StartRow + 1) * (at.EndColumn - at.StartColumn + 1)
            If count > most Then
                Say("too many")
                Exit Sub
            End If
            formulas = block.getFormulaArray()
            data = block.getDataArray()
            For r = 0 To UBound(data)
                formulaRow = formulas(r)
                dataRow = data(r)
                For c = 0 To UBound(dataRow)
                    Say(Join(Array(s, at.StartRow + r, at.StartColumn + c, _
                        OneLine(formulaRow(c)), Spelt(dataRow(c))), Chr(9)))
                Next
            Next
        Next
    Next
End Sub

' Fields come in sevens: a cell of a circle, the cell that holds its formula, and its first value.
Sub Settle(request)
    Dim i As Long, turn As Long, moved As Boolean, cut, source, value As Double
    For i = 1 To UBound(request) Step 7
        CellAt(request, i).setValue(Val(request(i + 6)))
    Next
    For turn = 1 To 200
        moved = False
        For i = 1 To UBound(request) Step 7
            cut = CellAt(request, i)
            source = CellAt(request, i + 3)
            If source.getError() <> 0 Then
                Say("tunsettled")
                Exit Sub
            End If
            value = source.getValue()
            If Abs(value - cut.getValue()) > 1E-14 * Abs(value) Then moved = True
            cut.setValue(value)
        Next
        If Not moved Then Exit For
    Next
    Say(IIf(moved, "tunsettled", "tsettled"))
End Sub
