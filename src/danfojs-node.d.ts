// The little that schedsim uses of its optional peer, so that the source can be checked without it.
declare module 'danfojs-node' {
  export class DataFrame {
    constructor(rows: unknown[][], options: { columns: string[]; dtypes: string[] });
  }
}
