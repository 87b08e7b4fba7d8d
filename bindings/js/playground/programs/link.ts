// A program in an address: `#v=1&program=…&query=…`, where the program is UTF-8, raw DEFLATE and base64url.

export interface Shared {
  program: string;
  query: string;
}

const VERSION = "1";
const MOST_BYTES = 4 << 20;

export async function toFragment({ program, query }: Shared): Promise<string> {
  const deflated = new Blob([program]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const packed = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `#${new URLSearchParams({ v: VERSION, program: packed, ...(query && { query }) }).toString()}`;
}

/** `undefined` for an address that holds no program. */
export async function fromFragment(fragment: string): Promise<Shared | undefined> {
  const fields = new URLSearchParams(fragment.slice(1));
  const packed = fields.get("program");
  if (packed === null) return undefined;
  if (fields.get("v") !== VERSION) throw new Error("This link was made by another version of the playground.");
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      if ((size += chunk.length) > MOST_BYTES) throw new RangeError();
      stream.enqueue(chunk);
    },
  });
  try {
    const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
    const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    return { program: await new Response(inflated.pipeThrough(bounded)).text(), query: fields.get("query") ?? "" };
  } catch (cause) {
    const fault = size > MOST_BYTES ? "holds a program of more than 4 MiB" : "is damaged, or has been cut short";
    throw new Error(`This link ${fault}.`, { cause });
  }
}
