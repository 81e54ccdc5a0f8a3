// Sends each form to the operator API. Text from the server is only ever set as textContent.

import { call, createPasskey, hasCSRF, keepCSRF, toLogin } from './api.js'
import { keepCurrent, refresh } from './live.js'

/** @typedef {(path: string, fields: Record<string, string>) => Promise<string | undefined>} Flow */

/**
 * The forms that need more than their fields sent. A flow may return the message to show.
 * @type {Record<string, Flow>}
 */
const flows = {
  async login(path, fields) {
    keepCSRF((await call('POST', path, fields)).csrf_token)
    return leave(afterLogin())
  },
  async logout(path) {
    await call('POST', path)
    keepCSRF(null)
    return leave('/login')
  },
  async passkey(path, { name }) {
    await call('POST', path, { name, credential: await createPasskey() })
    return undefined
  },
  async price(path, { token, ...price }) {
    const { source } = await call('PUT', `${path}/${encodeURIComponent(token.trim() || '0x')}`, price)
    return source === 'manual'
      ? 'The price is saved and in force.'
      : 'The price is saved, but is not the one in use now.'
  },
}

/**
 * @param {string} path
 * @returns {Promise<never>}
 */
function leave(path) {
  location.replace(path)
  return new Promise(() => {})
}

function afterLogin() {
  const next = new URLSearchParams(location.search).get('next') ?? ''
  return /^(\/\w+)+$/.test(next) ? next : '/'
}

let toastTimer = 0

/**
 * @param {string} message
 * @param {boolean} failed
 */
function toast(message, failed) {
  const box = /** @type {HTMLElement} */ (document.getElementById('toast'))
  box.textContent = message
  box.classList.toggle('failed', failed)
  window.clearTimeout(toastTimer)
  toastTimer = window.setTimeout(() => box.replaceChildren(), failed ? 15000 : 5000)
}

/** @param {HTMLFormElement} form */
async function submit(form) {
  if (form.ariaBusy) return
  const fields = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)))
  const { flow, method = 'POST', done = '' } = form.dataset
  const errorLine = form.querySelector('.error')
  errorLine?.replaceChildren()
  form.ariaBusy = 'true'
  try {
    let message
    if (flow) message = await flows[flow](form.action, fields)
    else await call(method, form.action, fields)
    toast(message ?? done, false)
    await refresh(true)
  } catch (error) {
    const { message } = /** @type {Error} */ (error)
    if (errorLine) errorLine.textContent = message
    else toast(message, true)
  } finally {
    form.ariaBusy = null
  }
}

/** @param {DOMStringMap} row */
function editPrice({ edit = '', token, price, decimals }) {
  const form = /** @type {HTMLFormElement} */ (document.getElementById(edit))
  form.token.value = token
  form.price_usd.value = price
  form.decimals.value = decimals
  form.price_usd.focus()
}

/** @param {HTMLFormElement} form */
async function signIn(form) {
  const token = new URLSearchParams(location.hash.slice(1)).get('token')
  if (token) {
    history.replaceState(null, '', location.pathname + location.search)
    form.token.value = token
    await submit(form)
  } else if (hasCSRF() && (await fetch('/api/status')).ok) {
    // A link from another site comes without the cookie, though the session is alive.
    await leave(afterLogin())
  }
}

document.addEventListener('submit', (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target)
  if (form.method !== 'post') return
  event.preventDefault()
  submit(form)
})

document.addEventListener('click', ({ target }) => {
  if (target instanceof HTMLElement && target.dataset.edit) editPrice(target.dataset)
})

const loginForm = document.querySelector('form[data-flow=login]')
if (loginForm instanceof HTMLFormElement) {
  window.addEventListener('hashchange', () => signIn(loginForm))
  signIn(loginForm)
} else if (document.getElementById('switch')) {
  // Better to sign in again now than at the moment when Stop is needed.
  if (!hasCSRF()) toLogin()
  else if (!document.querySelector('.narrow')) keepCurrent()
}
