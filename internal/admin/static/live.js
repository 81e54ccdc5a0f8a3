// Keeps a page current by fetching it again and swapping the parts that changed.

import { toLogin } from './api.js'

const intervalMs = 5000
let newest = 0

/** What the server last sent for each part. The part itself differs once a <details> is opened. */
const drawn = new WeakMap()

/**
 * Redraws the parts marked data-live, leaving alone what the operator is using.
 * After the operator's own action, pass true to redraw everything.
 * @param {boolean} everything
 */
export async function refresh(everything) {
  const turn = ++newest
  const response = await fetch(location.href, { signal: AbortSignal.timeout(15000) }).catch(() => null)
  if (response?.redirected) return toLogin()
  const html = response?.ok ? await response.text().catch(() => null) : null
  if (turn !== newest) return
  document.getElementById('offline')?.toggleAttribute('hidden', html !== null)
  if (html === null) return

  const page = new DOMParser().parseFromString(html, 'text/html')
  for (const part of document.querySelectorAll(everything ? '#nav, #switch, #notices, #content' : '[data-live]')) {
    // A part that is gone may name a larger one to redraw instead.
    const id = page.getElementById(part.id) ? part.id : (part.getAttribute('data-live') ?? '')
    const old = document.getElementById(id)
    const fresh = page.getElementById(id)
    if (old && fresh && (everything || (!inUse(old) && fresh.innerHTML !== (drawn.get(old) ?? old.innerHTML)))) {
      swap(old, fresh)
    }
  }
}

/** @param {Element} part */
function inUse(part) {
  const selection = getSelection()
  const selected = selection && !selection.isCollapsed && part.contains(selection.anchorNode)
  return selected || part.querySelector(':focus-visible, [aria-busy]') !== null
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function swap(old, fresh) {
  drawn.set(fresh, fresh.innerHTML)
  const opened = [...old.querySelectorAll('details')].map((details) => details.open)
  fresh.querySelectorAll('details').forEach((details, i) => {
    details.open = opened[i] ?? false
  })
  const hadFocus = old.contains(document.activeElement)
  old.replaceWith(fresh)
  if (hadFocus) document.getElementById('main')?.focus({ preventScroll: true })
}

export async function keepCurrent() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, intervalMs))
    if (!document.hidden && !document.querySelector('[aria-busy]')) await refresh(false)
  }
}
