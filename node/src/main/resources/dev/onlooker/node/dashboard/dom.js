// Builds elements from data. A string only ever becomes a text node, never markup.

const SVG = new Set(['svg', 'path', 'circle', 'rect', 'line', 'text', 'g']);
const EVENTS = ['onclick', 'oninput', 'onchange', 'onsubmit', 'ondragover', 'ondrop'];

/** Spells out characters that are invisible, or that reorder the text around them. */
export function printable(text) {
  return String(text).replace(/(?!\n)[\p{Cc}\p{Cf}]/gu,
    c => '\\u' + c.codePointAt(0).toString(16).padStart(4, '0'));
}

/** h('a.button', {href}, 'text'). Attributes are optional; null and false are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = SVG.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element[name] = value;
    else if (isShown(value)) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...children.flat(Infinity).filter(isShown)
    .map(child => child instanceof Node ? child : printable(child)));
  return element;
}

const isShown = value => value !== null && value !== undefined && value !== false;

/** Gives an element new content by the least change, so that focus, selection and typing survive. */
export function patch(parent, ...children) {
  patchChildren(parent, h('div', children));
}

function patchChildren(old, next) {
  const wanted = [...next.childNodes];
  wanted.forEach((child, i) => {
    const present = old.childNodes[i];
    if (!present) old.append(child);
    else if (present.nodeName !== child.nodeName) present.replaceWith(child);
    else if (child instanceof Element) patchElement(present, child);
    else if (present.data !== child.data) present.data = child.data;
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function patchElement(old, next) {
  for (const name of old.getAttributeNames()) {
    if (name !== 'open' && !next.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const {name, value} of next.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  EVENTS.forEach(event => { old[event] = next[event]; });
  patchChildren(old, next);
}
