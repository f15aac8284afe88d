// Whatever comes from a device goes into the page as text, never as markup.

const PROBLEM_MS = 8000;
let problemTimer: number | undefined;

export function find(selector: string, within: ParentNode = document): HTMLElement {
  const element = within.querySelector<HTMLElement>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

export function field(selector: string): HTMLInputElement {
  return find(selector) as HTMLInputElement;
}

/** Text that has not changed is left alone, so that a selection in it stays. */
export function write(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function writeState(element: HTMLElement, text: string, tone: 'good' | 'bad' | 'neither'): void {
  write(element, text);
  element.className = `state ${tone}`;
}

/** Gives a list one copy of its template for each item. Rows are reused, so that focus and clicks survive. */
export function fill<Item>(
  selector: string,
  items: readonly Item[],
  show: (row: HTMLElement, item: Item, index: number) => void,
): void {
  const list = find(selector);
  const { content } = find('template', list) as HTMLTemplateElement;
  while (list.children.length - 1 > items.length) list.lastElementChild?.remove();
  while (list.children.length - 1 < items.length) list.append(find('*', content).cloneNode(true));
  items.forEach((item, index) => show(list.children[index + 1] as HTMLElement, item, index));
}

export function showProblem(error: unknown): void {
  const problem = find('#problem');
  write(problem, error instanceof Error ? error.message : String(error));
  problem.hidden = false;
  clearTimeout(problemTimer);
  problemTimer = setTimeout(() => (problem.hidden = true), PROBLEM_MS);
}
