// What the clipboard holds, as columns of readings.

const NUMBER = /^[-−+]?(\d+([.,:]\d+)*\.?|[.,]\d+)(e[-+]?\d+)?$/i;

// Tabs always separate. Other marks do only between whole numbers, since "5′ 3″" and "1,5" are one each.
function cellsOf(row) {
  if (row.includes("\t")) return row.split("\t").map((text) => text.trim());
  for (const separator of [/\s*;\s*/, /,?\s+/, row.includes(".") || /,.*,/.test(row) ? /\s*,\s*/ : /\t/]) {
    const cells = row.trim().replace(/[,;]$/, "").split(separator);
    if (cells.length > 1 && cells.every((text) => !text || NUMBER.test(text))) return cells;
  }
  return [row.trim()];
}

// One row is one line's readings; otherwise each column is a line. A single value gives null.
// `headings` are there if the first row names only runs that the sheet has.
export function pastedColumns(text, names) {
  const rows = text.replace(/^[\r\n]+|\s+$/g, "").split(/\r\n|\r|\n/);
  const first = rows[0].trim().split(rows[0].includes("\t") ? "\t" : /[\s,;]+/);
  const headings = rows.length > 1 && first.every((name) => names.includes(name)) && new Set(first).size === first.length ? first : null;
  const table = rows.slice(headings ? 1 : 0).map(cellsOf);
  if (!headings && table.length === 1 && table[0].length === 1) return null;
  const width = Math.max(...table.map((row) => row.length));
  const columns = table.length === 1 && !headings ? table : Array.from({ length: width }, (_, at) => table.map((row) => row[at] ?? ""));
  for (const column of columns) while (column.at(-1) === "") column.pop();
  return { headings, columns };
}
