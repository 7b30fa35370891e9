import { expect, test } from 'vitest';
import { parseAddress } from '../../server/live/address.js';

test.each([
  ['mysql://me@localhost', { user: 'me', host: 'localhost', port: 3306, password: 'from outside', tls: 'preferred' }],
  ['mysql://me@localhost/a%20b?ssl-mode=disabled', { database: 'a b', tls: undefined, takesServerKey: false }],
  ['mysql://me@localhost?get-server-public-key', { takesServerKey: true }],
  ['mysql://me:@127.0.0.1:3307/unused', { host: '127.0.0.1', port: 3307, password: '' }],
  ['mysql://m%40e:p%2Fw@[::1]:1', { user: 'm@e', host: '::1', password: 'p/w' }],
  ['mysql://me:12/a#b?c@d%@localhost', { host: 'localhost', port: 3306, password: '12/a#b?c@d%' }],
  ['mysql://me@localhost?ssl-mode=required', { tls: 'encrypted' }],
  ['mysql://me@localhost/?ssl-ca=ca.pem', { tls: 'verified', authorities: 'ca.pem' }],
  ['mysql://me@localhost?socket=/run/a.sock', { socket: '/run/a.sock', tls: undefined }],
])('%s', (url, address) => {
  expect(parseAddress(url, 'from outside')).toMatchObject(address);
});

test.each([
  'postgres://me:hunter2@localhost',
  'mysql://me:hunter2',
  'mysql://me:hunter2@',
  'mysql://me:hunter2@localhost:99999',
  'mysql://me@localhost?hunter2',
  'mysql://me@localhost?ssl-mode=hunter2',
  'mysql://me:hunter2@localhost?multipleStatements=true',
])('%s is refused without being repeated', (url) => {
  expect(() => parseAddress(url)).toThrow(/^(?!.*hunter2).*(must|only)/);
});
