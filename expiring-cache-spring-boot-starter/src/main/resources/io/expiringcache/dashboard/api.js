// Talks to the expiringcache endpoint. A failure is thrown as an Error that a person can act on.
const { endpoint, files } = document.documentElement.dataset;

const REASONS = {
  401: 'You are signed out. Reload the page to sign in.',
  403: 'You are not allowed to do that.',
  404: 'The data endpoint is not there. Add expiringcache to management.endpoints.web.exposure.include.',
  405: 'The endpoint is read-only.',
};

async function request(url, options = {}) {
  try {
    return await fetch(url, { cache: 'no-store', signal: AbortSignal.timeout(options.method ? 60000 : 5000), ...options });
  } catch {
    throw new Error('The application cannot be reached.');
  }
}

async function result(response) {
  const body = await response.json().catch(() => ({}));
  // A redirect leads to the sign-in page.
  const status = response.redirected ? 401 : response.status;
  if (status >= 300) {
    throw new Error((!body.status && body.error) || REASONS[status] || `The application answered ${status}.`);
  }
  return body;
}

export async function read() {
  return result(await request(endpoint, { headers: { Accept: 'application/json' } }));
}

async function write(url, method, body) {
  const token = await request(`${files}/csrf-token`);
  const text = token.ok && !token.redirected ? token.headers.get('X-Expiring-Cache-Csrf') ?? await token.text() : '';
  const [header, masked] = text.split(' ');
  const send = (value) =>
    request(url, { method, body, headers: { 'Content-Type': 'application/json', ...(value && { [header]: value }) } });
  const response = await send(masked);
  // Security that is set up for single-page applications wants the cookie's own value.
  const cookie = document.cookie.match(/(?:^|; )XSRF-TOKEN=([^;]*)/)?.[1];
  return result(response.status === 403 && header && cookie ? await send(cookie) : response);
}

export function change(fields) {
  return write(endpoint, 'POST', JSON.stringify(fields));
}

export function clear(cache) {
  return write(cache === undefined ? endpoint : `${endpoint}?cache=${encodeURIComponent(cache)}`, 'DELETE');
}
