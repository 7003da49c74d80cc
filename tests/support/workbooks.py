"""An xlsx file in memory, from the rows of each sheet."""

import io

import openpyxl


def book(**sheets):
    made, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(data)
    return data.getvalue()
