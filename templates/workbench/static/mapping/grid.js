// A sheet of any size as a grid. It draws only the cells in view, and fetches them a window at a time.

const HEADING_WIDTH = 60;
// Browsers cap an element's size, so a very long sheet scrolls more than a row for each row's height.
const LONGEST = 4e6;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const letters = (column) => (column >= 26 ? letters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
const nameOf = ([row, column]) => letters(column) + row;

// A box is its top, its bottom, its left and its right.
export const holds = (box, row, column) => row >= box[0] && row <= box[1] && column >= box[2] && column <= box[3];

export class Grid {
  // `load(sheet, top, left)` gives a window's cells. `painter(box)` gives a function that colours one cell.
  constructor({ window: size, load, painter, onSelect }) {
    Object.assign(this, { size, load, painter, onSelect, windows: new Map(), top: 1, left: 0 });
    for (const name of ["scroller", "extent", "view"]) this[name] = document.getElementById(name);
    this.table = document.getElementById("grid");
    this.scroller.addEventListener("scroll", () => this.scrolled());
    new ResizeObserver(() => this.outline && this.measure()).observe(this.scroller);
    this.table.addEventListener("keydown", (event) => this.key(event));
    this.listenToPointers();
  }

  show(sheet, outline) {
    Object.assign(this, { sheet, outline, top: 1, left: 0, isHalfTapped: false });
    this.table.ariaRowCount = outline.rows + 1;
    this.table.ariaColCount = outline.columns + 1;
    this.scroller.scrollTo(0, 0);
    this.anchor = this.cursor = [1, 0];
    this.measure();
    this.onSelect();
  }

  measure() {
    const style = getComputedStyle(this.scroller);
    const [height, width] = ["--row", "--column"].map((name) => parseFloat(style.getPropertyValue(name)));
    this.extent.style.height = `${Math.min((this.outline.rows + 2) * height, LONGEST)}px`;
    this.extent.style.width = `${Math.min(this.outline.columns * width + HEADING_WIDTH + 2, LONGEST)}px`;
    const { clientHeight, clientWidth } = this.scroller;
    Object.assign(this.view.style, { height: `${clientHeight}px`, width: `${clientWidth}px` });
    this.rows = Math.max(1, Math.floor(clientHeight / height) - 1);
    this.columns = Math.max(1, Math.floor((clientWidth - HEADING_WIDTH) / width));
    this.draw();
  }

  // For rows and then columns: how many do not fit, and how far the bar can move.
  get slack() {
    const { scrollHeight, clientHeight, scrollWidth, clientWidth } = this.scroller;
    return [
      [Math.max(0, this.outline.rows - this.rows), scrollHeight - clientHeight || 1],
      [Math.max(0, this.outline.columns - this.columns), scrollWidth - clientWidth || 1],
    ];
  }

  scrolled() {
    const [[rows, down], [columns, across]] = this.slack;
    this.top = 1 + clamp(Math.round((this.scroller.scrollTop / down) * rows), 0, rows);
    this.left = clamp(Math.round((this.scroller.scrollLeft / across) * columns), 0, columns);
    this.draw();
  }

  reveal([row, column]) {
    const [[rows, down], [columns, across]] = this.slack;
    this.top = clamp(this.top, row - this.rows + 1, row);
    this.left = clamp(this.left, column - this.columns + 1, column);
    this.scroller.scrollTo((this.left / (columns || 1)) * across, ((this.top - 1) / (rows || 1)) * down);
  }

  get box() {
    const [rows, columns] = [0, 1].map((side) => [this.anchor[side], this.cursor[side]].sort((one, other) => one - other));
    return [...rows, ...columns];
  }

  get selection() {
    const [top, bottom, left, right] = this.box;
    return [...new Set([nameOf([top, left]), nameOf([bottom, right])])].join(":");
  }

  select(anchor, cursor = anchor, shown = cursor) {
    const inside = ([row, column]) => [clamp(row, 1, this.outline.rows), clamp(column, 0, this.outline.columns - 1)];
    [this.anchor, this.cursor] = [anchor, cursor].map(inside);
    if (shown) this.reveal(inside(shown));
    this.draw();
    this.onSelect();
  }

  // Whether the text was a range.
  selectNamed(text) {
    const corners = text.split(":").map((corner) => /^([A-Z]{1,3})(\d{1,7})$/.exec(corner.trim().toUpperCase()));
    if (corners.length > 2 || corners.includes(null)) return false;
    const cells = corners.map(([, column, row]) => [+row, [...column].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1]);
    this.select(cells[0], cells.at(-1), cells[0]);
    return true;
  }

  selectColumns(first, last) {
    const [top, bottom] = this.outline.spans[last] ?? [1, this.outline.rows];
    this.select([top, first], [bottom, last], null);
  }

  cellAt(row, column) {
    const [top, left] = [row - (row % this.size[0]), column - (column % this.size[1])];
    const key = [this.sheet, top, left].join();
    if (!this.windows.has(key)) {
      this.windows.set(key, null);
      this.load(this.sheet, top, left).then(
        (cells) => {
          this.windows.set(key, new Map(cells.map(([down, across, ...rest]) => [`${down},${across}`, rest])));
          this.draw();
        },
        () => this.windows.delete(key),
      );
    }
    return this.windows.get(key)?.get(`${row},${column}`) ?? ["", false];
  }

  // The elements stay, so that a finger or a screen reader keeps its hold on them.
  draw() {
    const bottom = Math.min(this.top + this.rows, this.outline.rows);
    const right = Math.min(this.left + this.columns, this.outline.columns - 1);
    const [paint, selected] = [this.painter([this.top, bottom, this.left, right]), this.box];
    const fit = (parent, count, make) => {
      while (parent.children.length > count) parent.lastChild.remove();
      while (parent.children.length < count) parent.append(document.createElement(make(parent.children.length)));
      return [...parent.children];
    };
    fit(this.table, bottom - this.top + 2, () => "tr").forEach((line, down) => {
      const row = down && this.top + down - 1;
      line.ariaRowIndex = row + 1;
      fit(line, right - this.left + 2, (across) => (down && across ? "td" : "th")).forEach((cell, across) => {
        const column = across ? this.left + across - 1 : -1;
        Object.assign(cell.dataset, { row, column });
        if (!(down && across)) return void (cell.textContent = down ? row : across ? letters(column) : "");
        const [text, isNumber] = this.cellAt(row, column);
        Object.assign(cell, { id: nameOf([row, column]), textContent: text, className: isNumber ? "number" : "" });
        cell.ariaSelected = holds(selected, row, column);
        cell.classList.toggle("cursor", cell.id === nameOf(this.cursor));
        cell.title = cell.ariaLabel = [cell.id, text, paint(cell, row, column, isNumber)].filter(Boolean).join(", ");
      });
    });
    this.table.setAttribute("aria-activedescendant", nameOf(this.cursor));
  }

  // A finger that drags scrolls the sheet, so it selects by two taps instead.
  listenToPointers() {
    const at = (element) => element?.matches("#grid td, #grid th") && [+element.dataset.row, +element.dataset.column];
    const choose = ([row, column], isExtended) => {
      if (column < 0) this.select([isExtended ? this.anchor[0] : row, 0], [row, this.outline.columns], null);
      else if (!row) this.selectColumns(isExtended ? this.anchor[1] : column, column);
      else this.select(isExtended ? this.anchor : [row, column], [row, column], null);
    };
    let pointer, isDragging;
    this.table.addEventListener("pointerdown", (event) => {
      pointer = event.pointerType;
      isDragging = pointer === "mouse" && !event.button && at(event.target);
      if (isDragging) choose(isDragging, event.shiftKey);
    });
    addEventListener("pointerup", () => (isDragging = false));
    addEventListener("pointermove", (event) => {
      if (!isDragging) return;
      const { top, bottom, left, right } = this.scroller.getBoundingClientRect();
      const beyond = [(event.clientY > bottom) - (event.clientY < top), (event.clientX > right) - (event.clientX < left)];
      const cell = at(document.elementFromPoint(event.clientX, event.clientY));
      if (beyond.some(Boolean)) this.select(this.anchor, this.cursor.map((each, side) => each + beyond[side]));
      else if (cell && !cell[0] === !isDragging[0] && cell[1] < 0 === isDragging[1] < 0) choose(cell, true);
    });
    this.table.addEventListener("click", (event) => {
      if (pointer === "mouse" || !at(event.target)) return;
      choose(at(event.target), this.isHalfTapped);
      this.isHalfTapped = !this.isHalfTapped;
    });
  }

  key(event) {
    const [row, column] = this.cursor;
    const isFar = event.ctrlKey || event.metaKey;
    const [first, last] = this.outline.spans[column] ?? [1, Infinity];
    const moves = {
      ArrowUp: [isFar ? (row > first ? first : 1) : row - 1, column],
      ArrowDown: [isFar ? (row < last ? last : Infinity) : row + 1, column],
      ArrowLeft: [row, isFar ? 0 : column - 1],
      ArrowRight: [row, isFar ? Infinity : column + 1],
      PageUp: [row - this.rows, column],
      PageDown: [row + this.rows, column],
      Home: [isFar ? 1 : row, 0],
      End: [isFar ? Infinity : row, Infinity],
    };
    if (event.key === " ") this.selectColumns(column, column);
    else if (moves[event.key]) this.select(event.shiftKey ? this.anchor : moves[event.key], moves[event.key]);
    else return;
    event.preventDefault();
  }
}
