import { generate } from 'selfsigned';

/** A self-signed certificate for loopback and its key, as the files `NAME.crt` and `NAME.key`. */
export async function certificateFiles(name: string) {
  const { cert, private: key } = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  });
  return { [`${name}.crt`]: cert, [`${name}.key`]: key };
}
