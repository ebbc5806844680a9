// Archives of the given files, by name.
import { crc32, deflateRawSync } from 'node:zlib';
import { Header } from 'tar';

export function tarOf(files) {
  const entries = Object.entries(files).flatMap(([path, content]) => {
    const [data, header] = [Buffer.from(content), Buffer.alloc(512)];
    new Header({ path, type: 'File', size: data.length, mode: 0o644, mtime: new Date(0) }).encode(header);
    return [header, data, Buffer.alloc(-data.length & 511)];
  });
  return Buffer.concat([...entries, Buffer.alloc(1024)]);
}

export function zipOf(files) {
  const short = (...numbers) => Buffer.from(Uint16Array.from(numbers).buffer);
  const long = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
  let [stored, list] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [name, content] of Object.entries(files)) {
    const data = deflateRawSync(content);
    const about = Buffer.concat([
      short(20, 0, 8, 0, 33),
      long(crc32(content), data.length, Buffer.byteLength(content)),
      short(name.length, 0),
    ]);
    list = Buffer.concat([
      list,
      long(0x02014b50),
      short(20),
      about,
      short(0, 0, 0),
      long(0, stored.length),
      Buffer.from(name),
    ]);
    stored = Buffer.concat([stored, long(0x04034b50), about, Buffer.from(name), data]);
  }
  const count = Object.keys(files).length;
  return Buffer.concat([
    stored,
    list,
    long(0x06054b50),
    short(0, 0, count, count),
    long(list.length, stored.length),
    short(0),
  ]);
}
