import { createServer } from 'node:http';
import { exportJWK, exportSPKI, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const [pair, stranger] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
const jwk = await exportJWK(pair.publicKey);
const jwks = { keys: [{ ...jwk, kid: 'one' }] };
const now = () => Math.floor(Date.now() / 1000);
const usual = () => ({ sub: 'worker', iss: 'issuer', aud: 'tasks', exp: now() + 300 });
const sign = (claims = {}, key = pair.privateKey, header = {}) =>
  new SignJWT({ ...usual(), ...claims }).setProtectedHeader({ alg: 'ES256', kid: 'one', ...header }).sign(key);

const config = (verifier, policy = 'reject') =>
  JSON.stringify({
    actor_authentication: {
      degraded_mode_policy: policy,
      verifier: { type: 'jwks', audience: 'tasks', allow_insecure_url: true, ...verifier },
    },
  });

/** Serves `pages` on loopback; a string is a redirect. */
async function keyServer() {
  const [pages, asked] = [{}, []];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    const page = pages[url];
    if (typeof page === 'string') response.writeHead(302, { location: page }).end();
    else response.writeHead(page ? 200 : 503).end(JSON.stringify(page));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { pages, asked, port, url: `http://127.0.0.1:${port}` };
}

async function claiming(text) {
  const server = await serve(text);
  const itemId = await server.create();
  const claim = async (proof, id = 'worker') =>
    (await server.call('claim_item', { actor: { id, proof }, claims: [{ itemId }] })).claimResults[0];
  const noted = async (proof, id = 'worker') => {
    const notes = [{ itemId, key: 'log', role: 'work', body: `Written at ${performance.now()}`, actor: { id, proof } }];
    await server.call('manage_notes', { operation: 'upsert', notes });
    return (await server.history(itemId)).filter(({ kind }) => kind === 'note').sort((a, b) => b.n - a.n)[0].actor;
  };
  return { ...server, itemId, claim, noted };
}

test('under reject, only a sound proof claims an item or moves a claimed one', async () => {
  const keys = await keyServer();
  keys.pages['/oidc'] = { issuer: 'issuer', jwks_uri: `${keys.url}/keys` };
  keys.pages['/keys'] = jwks;
  const { claim, call, raw, advance, create, itemId, project } = await claiming(
    config({ oidc_discovery: `${keys.url}/oidc` }),
  );
  const publicKey = new TextEncoder().encode(await exportSPKI(pair.publicKey));
  for (const [proof, reason] of [
    [undefined, 'none was given'],
    ['nonsense', 'no JWT'],
    [await sign({ exp: now() - 120 }), 'expired'],
    [await sign({ exp: undefined }), 'exp claim'],
    [await sign({ exp: now() + 200_000, iat: now() + 199_000 }), 'max_token_lifetime_seconds'],
    [await sign({ nbf: now() + 200 }), 'nbf claim'],
    [await sign({ aud: 'mail' }), 'aud claim'],
    [await sign({ iss: 'other' }), 'iss claim'],
    [await sign({ sub: 'other' }), 'sub claim'],
    [await sign({}, stranger.privateKey), 'no trusted key'],
    [new UnsecuredJWT(usual()).encode(), 'algorithm'],
    [await sign({}, publicKey, { alg: 'HS256' }), 'algorithm'],
  ]) {
    expect(await claim(proof)).toMatchObject({
      outcome: 'rejected_by_policy',
      reason: expect.stringContaining(reason),
    });
  }
  const forged = { actor: { id: 'worker', proof: await sign({ aud: 'mail' }) } };
  expect(
    (await raw('manage_items', { operation: 'create', items: [{ title: 'Forged' }], ...forged })).content[0].text,
  ).toContain('proof failed');
  expect((await raw('advance_item', { itemId, trigger: 'start', ...forged })).content[0].text).toContain(
    'proof failed',
  );
  expect((await call('query_items', { operation: 'search' })).items).toMatchObject([{ id: itemId, role: 'queue' }]);
  const proof = await sign();
  expect((await claim(proof)).outcome).toBe('success');
  expect(keys.asked).toEqual(['/oidc', '/keys']);

  const unproven = { actor: { id: 'worker' } };
  expect((await advance(itemId, 'start', unproven)).errorCode).toBe('rejected_by_policy');
  const released = await call('claim_item', { ...unproven, releases: [{ itemId }] });
  expect(released.releaseResults[0].outcome).toBe('rejected_by_policy');
  expect((await advance(await create(), 'start', unproven)).applied).toBe(true);
  const start = { itemId, trigger: 'start' };
  const { results } = await call('advance_item', {
    actor: { id: 'worker', proof },
    transitions: [
      { ...start, ...unproven },
      { ...start, actor: { id: 'worker', proof } },
    ],
  });
  expect(results.map(({ applied }) => applied)).toEqual([false, true]);

  const { stdout } = await taskorch(project, ['export']);
  expect(stdout).toContain('"status":"verified"');
  expect(stdout).not.toContain(proof.split('.')[2]);

  project.setConfig('work_item_schema: {}');
  expect((await claim(undefined)).outcome).toBe('rejected_by_policy');
});

test('each source of keys, and what happens when it fails', async () => {
  const keys = await keyServer();
  const { claim, noted, project } = await claiming(config({ jwks_path: 'keys.json' }));
  const proof = await sign();
  project.write('keys.json', JSON.stringify(jwks));
  expect((await noted(proof)).verification).toEqual({ status: 'verified' });
  project.setConfig(config({ jwks_path: 'keys.json', algorithms: ['EdDSA'] }));
  expect((await claim(proof)).reason).toContain('algorithm');
  project.setConfig(config({ jwks_path: 'keys.json', require_sub_match: false }));
  expect((await noted(proof, 'other')).verification.status).toBe('verified');

  Object.assign(keys.pages, { '/moved': '/keys', '/keys': jwks, '/large': { ...jwks, pad: 'x'.repeat(300_000) } });
  for (const [path, reason, rest] of [
    ['/moved', '302'],
    ['/large', '256 KiB'],
    ['/keys', 'https', { allow_insecure_url: false }],
  ]) {
    project.setConfig(config({ jwks_uri: keys.url + path, ...rest }));
    expect((await claim(proof)).reason).toContain(reason);
  }
  expect(keys.asked).toEqual(['/moved', '/large']);

  for (const [policy, stale, status, outcome] of [
    ['reject', true, 'cached', 'rejected_by_policy'],
    ['accept-cached', true, 'cached', 'success'],
    ['accept-cached', false, 'unavailable', 'success'],
  ]) {
    project.setConfig(config({ jwks_uri: `${keys.url}/keys`, cache_ttl_seconds: 0, stale_on_error: stale }, policy));
    keys.pages['/keys'] = jwks;
    expect((await noted(proof)).verification.status).toBe('verified');
    keys.pages['/keys'] = undefined;
    expect((await noted(proof)).verification.status).toBe(status);
    expect((await claim(proof)).outcome).toBe(outcome);
  }
});

test('a did:web issuer is resolved only if it is trusted, and speaks only for itself', async () => {
  const keys = await keyServer();
  const host = `did:web:localhost%3A${keys.port}`;
  const [did, silent] = [`${host}:agents:one`, `${host}:agents:two`];
  const document = (id) => ({ id, verificationMethod: [{ id: `${id}#signing`, publicKeyJwk: jwk }] });
  keys.pages['/agents/one/did.json'] = { ...document(did), assertionMethod: ['#signing'] };
  keys.pages['/agents/two/did.json'] = document(silent);
  const as = (id, header = {}) => sign({ iss: id, sub: id }, pair.privateKey, header);
  const trust = { did_pattern: `${host}:agents:*`, require_sub_match: false };
  const { claim, noted, project } = await claiming(config(trust));

  for (const id of [host, `${did}:deeper`, `${host}:agents:..`])
    expect((await claim(await as(id))).reason).toContain('its issuer');
  expect(keys.asked).toEqual([]);
  expect(await noted(await as(did))).toEqual({ id: did, verification: { status: 'verified' } });
  expect((await claim(await sign({ iss: did, sub: silent }))).reason).toContain('sub claim');
  expect((await claim(await as(silent))).reason).toContain('no trusted key');

  const loose = { did_allowlist: [silent], did_strict_relationship: false, did_loose_kid_match: false };
  project.setConfig(config({ ...loose, require_sub_match: false }, 'accept-self-reported'));
  expect((await noted(await as(silent))).verification.status).toBe('rejected');
  expect(await noted(await as(silent, { kid: 'signing' }))).toEqual({
    id: 'worker',
    verification: { status: 'verified' },
  });
});
