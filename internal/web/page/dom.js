// Views describe elements, and patch() brings the document into line with them. It keeps the elements that
// stay, so a refresh takes neither the focus nor a selection. No string is ever read as markup.

/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Props */
/** @typedef {{ tag: string, props: Props, children: Child[] }} View */
/** @typedef {View | string | number | false | null | undefined} Child */

const svgTags = new Set(['svg', 'path', 'rect', 'line']);
/** The attributes of these properties set only the initial state of a control. */
const liveProps = new Set(['value', 'checked']);
/** @type {WeakMap<Node, View>} */
const shown = new WeakMap();

/**
 * @param {string} selector a tag and its classes, such as "p.note"
 * @param {Props} props attributes, and handlers such as onclick
 * @param {(Child | Child[])[]} children
 * @returns {View}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  return { tag, props: { class: classes.join(' ') || undefined, ...props }, children: children.flat() };
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function patch(parent, children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    const node = child && typeof child === 'object' ? patchElement(old, child) : patchText(old, child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/**
 * A child that is left out keeps its place as empty text, so that its neighbours keep theirs.
 * @param {ChildNode | undefined} old
 * @param {Exclude<Child, View>} child
 */
function patchText(old, child) {
  // A control character, such as a change of direction, could make an amount or an address read as another.
  const text = String(child === false ? '' : (child ?? '')).replace(/[\p{Cc}\p{Cf}]/gu, '\uFFFD');
  if (!(old instanceof Text)) return new Text(text);
  if (old.data !== text) old.data = text;
  return old;
}

/**
 * @param {ChildNode | undefined} old
 * @param {View} view
 */
function patchElement(old, view) {
  const before = old && shown.get(old);
  const kept = old instanceof Element && before?.tag === view.tag && before.props.id === view.props.id;
  const namespace = svgTags.has(view.tag) ? 'http://www.w3.org/2000/svg' : 'http://www.w3.org/1999/xhtml';
  const element = kept ? old : document.createElementNS(namespace, view.tag);
  const previous = kept ? before.props : {};
  patch(element, view.children);
  for (const name of Object.keys({ ...previous, ...view.props })) {
    const value = view.props[name];
    if (name.startsWith('on') || liveProps.has(name)) {
      if (!kept || Reflect.get(element, name) !== value) Reflect.set(element, name, value);
    } else if (value === undefined || value === false) {
      element.removeAttribute(name);
    } else if (value !== previous[name]) {
      element.setAttribute(name, String(value));
    }
  }
  shown.set(element, view);
  return element;
}
