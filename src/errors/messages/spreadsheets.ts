import type { Texts } from './texts.js';

export const spreadsheetsMessages = {
  exportFailed: [
    'This export is incomplete: it failed here with the status {status} (request {id}). Export it again.',
    '此导出不完整：在此处失败，状态码为 {status}（请求 {id}）。请重新导出。',
  ],
  sheetErrors: ['Nothing was saved. Rows with errors: {count}.', '没有保存任何内容。有错误的行数：{count}。'],
  sheetManyErrors: [
    'Nothing was saved. Rows with errors: {count}, of which the first {listed} are listed.',
    '没有保存任何内容。有错误的行数：{count}，仅列出前 {listed} 行。',
  ],
  sheetEmpty: [
    'The file is empty. Send a row of column names, and the rows below it.',
    '文件为空。请发送一行列名及其下的数据行。',
  ],
  sheetOneFile: ['The form must hold exactly one file, in CSV.', '表单必须恰好包含一个 CSV 文件。'],
  sheetWorkbook: [
    'This is a workbook or an archive, not CSV. Save the sheet as "CSV UTF-8", and send that.',
    '这是工作簿或压缩包，不是 CSV。请将工作表另存为“CSV UTF-8”后发送。',
  ],
  sheetCharset: [
    'The file is not UTF-8, and its encoding is not certain. In Windows-1252, line {line} reads "{sample}". If that is right, add ?charset=windows-1252. If not, name another, such as windows-1250, windows-1251, gbk or macintosh, or save the file as "CSV UTF-8".',
    '文件不是 UTF-8，且无法确定其编码。按 Windows-1252 读取，第 {line} 行为“{sample}”。请用 ?charset= 指明编码（如 gbk、big5、windows-1252），或将文件另存为“CSV UTF-8”。',
  ],
  sheetQuotes: [
    'A quote in row {row} is not closed, or is out of place. Put a cell that holds a quote between quotes, and double the one inside.',
    '第 {row} 行的引号未闭合或位置不对。含引号的单元格应整体加引号，并把其中的引号写两次。',
  ],
  sheetRowAboveHeader: [
    'Row {row} looks like data, but the column names are below it, in row {header}. Move them to the top, or remove the rows above them.',
    '第 {row} 行像是数据，但列名在其下方的第 {header} 行。请把列名移到最上方，或删除其上方的行。',
  ],
  sheetUnknownColumn: [
    'No field has this name. Use one of {known}, or leave the column out with ?{option}={title}.',
    '没有此名称的字段。请使用 {known} 之一，或用 ?{option}={title} 忽略此列。',
  ],
  sheetMisspeltColumn: [
    'No field has this name. Did you mean "{meant}"? To leave the column out, add ?{option}={title}.',
    '没有此名称的字段。是否应为“{meant}”？如需忽略此列，请加上 ?{option}={title}。',
  ],
  sheetUnnamedColumn: [
    'This column has values but no name. Name it, or leave it out with ?{option}={title}.',
    '此列有值但没有列名。请为其命名，或用 ?{option}={title} 忽略。',
  ],
  sheetRepeatedColumn: [
    'Column {other} sets this field too. Remove one of the two.',
    '{other} 列也设置了此字段，请删除其中一列。',
  ],
  sheetNeedsKey: [
    'The file needs the column "{name}", which says which row to change.',
    '文件需要“{name}”列，用以指明要修改的行。',
  ],
  sheetNeedsLink: [
    'This column cannot choose the related row. Add a column "{name}" that holds its {key}.',
    '此列不能指定关联的行。请添加“{name}”列，填写其 {key}。',
  ],
  sheetLargeRow: [
    'Row {row} is larger than the limit "bodyBytes", which is {most}. Shorten it, or close a quote that it opens.',
    '第 {row} 行超过了限制“bodyBytes”（{most}）。请缩短该行，或补上其中未闭合的引号。',
  ],
  sheetManyItems: [
    'The lists in this file hold more than {most} items, which is {each} times the limit "importRows". Split the file.',
    '此文件中各列表的项数合计超过 {most}，即限制“importRows”的 {each} 倍。请拆分文件。',
  ],
  sheetLongRow: [
    'This row has {count} cells, and the header has {width}. Put a value that holds the separator between quotes.',
    '此行有 {count} 个单元格，而表头有 {width} 个。含分隔符的值请加引号。',
  ],
  sheetShortRow: [
    'This row has {count} cells, and the header has {width}. Give it all of them, even the empty ones.',
    '此行有 {count} 个单元格，而表头有 {width} 个。请补齐所有单元格，包括空的。',
  ],
  sheetAmbiguousNumber: [
    '"{value}" may mean {point} or {comma}. Add ?{option}=point for the first, or ?{option}=comma for the second.',
    '“{value}”可能是 {point}，也可能是 {comma}。前者请加 ?{option}=point，后者请加 ?{option}=comma。',
  ],
  sheetOtherMark: [
    '"{value}" does not have the decimal mark that ?{option} names. Change one of the two.',
    '“{value}”的小数点与 ?{option} 指定的不符，请修改其一。',
  ],
  sheetAmbiguousDate: [
    '"{value}" may mean {dmy} or {mdy}. Add ?{option}=dmy for the first, or ?{option}=mdy for the second.',
    '“{value}”可能是 {dmy}，也可能是 {mdy}。前者请加 ?{option}=dmy，后者请加 ?{option}=mdy。',
  ],
  sheetOtherOrder: [
    '"{value}" does not have the order of day and month that ?{option} names. Change one of the two.',
    '“{value}”的日月顺序与 ?{option} 指定的不符，请修改其一。',
  ],
  sheetShortDate: [
    '"{value}" has no year of four digits. Format the column as dates such as 2024-01-31, and save the file again.',
    '“{value}”没有四位数的年份。请把此列设为 2024-01-31 这样的日期格式后重新保存。',
  ],
  sheetFooter: [
    'This last row looks like a total or a note. Remove it, or move it up if it is data.',
    '最后这一行像是合计或备注。请删除；若确为数据，请上移。',
  ],
  sheetRoundedNumber: [
    '"{value}" has probably lost digits. Format the column as text or as a number, and save the file again.',
    '“{value}”可能已丢失部分数字。请把此列设为文本或数值格式后重新保存。',
  ],
  sheetList: ['Write this list as JSON, such as ["one", "two"].', '请把此列表写成 JSON，如 ["one", "two"]。'],
  sheetFile: [
    'A cell cannot give a new row its file. Leave this column out with ?{option}, and upload the files afterwards.',
    '单元格不能为新行提供文件。请用 ?{option} 忽略此列，之后再上传文件。',
  ],
  pageShowAs: ['Show as', '显示为'],
  pageTable: ['Table', '表格'],
  pageExport: ['Export all', '全部导出'],
  pageImportTitle: ['Import CSV', '导入 CSV'],
  pageImport: ['Import', '导入'],
  pageImportFile: ['File', '文件'],
  pageImportMode: ['Each row', '每一行'],
  pageImportCreate: ['Creates a new one', '新建一条记录'],
  pageImportUpdate: ['Changes the one with its key', '按其键修改记录'],
  pageImportOptions: ['Options', '选项'],
  pageDetect: ['Detect', '自动识别'],
  pageDateOrder: ['Date order', '日期顺序'],
  pageDecimalMark: ['Decimal mark', '小数点'],
  pageCharset: ['Charset', '字符集'],
  pageIgnoreColumns: ['Ignore columns', '忽略的列'],
  pageImported: ['Rows imported: {count}.', '已导入 {count} 行。'],
  pageIgnored: ['Read-only columns were left out: {columns}.', '已忽略只读列：{columns}。'],
  pageRow: ['Row {row}', '第 {row} 行'],
} satisfies Texts;
