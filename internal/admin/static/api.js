// Calls to the operator API, with the passkey ceremonies that some of them ask for.

const csrfKey = 'fishnet-csrf'

/** @param {string | null} token */
export function keepCSRF(token) {
  if (token) localStorage.setItem(csrfKey, token)
  else localStorage.removeItem(csrfKey)
}

export const hasCSRF = () => localStorage.getItem(csrfKey) !== null

export function toLogin() {
  keepCSRF(null)
  location.assign(`/login?next=${encodeURIComponent(location.pathname)}`)
}

/**
 * Sends a request. If the server wants a passkey's signature, gets one and sends it again.
 * @param {string} method
 * @param {string} path
 * @param {Record<string, unknown>} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, body = {}) {
  const headers = { 'Content-Type': 'application/json', 'X-CSRF-Token': localStorage.getItem(csrfKey) ?? '' }
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error('Fishnet did not answer. Check that it is running, and reload to see whether this took effect.')
  })
  const reply = await response.json().catch(() => ({ message: `Fishnet answered with HTTP ${response.status}.` }))
  if (response.ok) return reply
  if (reply.error === 'passkey_required' && !body.assertion) {
    const assertion = await ceremony(() =>
      navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(reply.options) }),
    )
    return call(method, path, { ...body, assertion })
  }
  if ((reply.error === 'unauthorized' || reply.error === 'csrf') && location.pathname !== '/login') toLogin()
  throw new Error(reply.message)
}

export async function createPasskey() {
  const { options } = await call('POST', '/api/passkeys/options')
  return ceremony(() =>
    navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) }),
  )
}

/** @param {() => Promise<Credential | null>} ask */
async function ceremony(ask) {
  if (!window.PublicKeyCredential?.parseRequestOptionsFromJSON) {
    throw new Error('Passkeys need a current browser, and https or localhost.')
  }
  try {
    return /** @type {PublicKeyCredential} */ (await ask()).toJSON()
  } catch (error) {
    const name = error instanceof DOMException ? error.name : ''
    if (name === 'InvalidStateError') throw new Error('This device already holds one of the passkeys.')
    if (name === 'NotAllowedError') throw new Error('The passkey did not confirm, so nothing has changed.')
    throw error
  }
}
