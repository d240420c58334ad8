const LONGEST_NAME = 255;
const LONGEST_EXTENSION = 16;

/** What Windows forbids, control characters, and the marks that can make `fdp.exe` look like `exe.pdf`. */
const FORBIDDEN = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;
/** Windows takes these for devices, whatever extension follows. */
const DEVICE = /^(?:CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[0-9¹²³]) *(?:\.|$)/i;

/** A name that Linux, macOS and Windows all take as one ordinary file name. `mark` goes before the extension. */
export function safeName(wanted: string, mark = ''): string {
  const cleaned = withoutLooseEnd(wanted.replace(FORBIDDEN, '_')) || '_';
  const fitted = withinLength(cleaned, mark);
  // Cutting a name can leave that of a device.
  return DEVICE.test(cleaned) || DEVICE.test(fitted) ? withinLength(`_${cleaned}`, mark) : fitted;
}

function withinLength(name: string, mark: string): string {
  const [stem, extension] = splitExtension(name);
  const room = LONGEST_NAME - Buffer.byteLength(mark + extension);
  const { read } = new TextEncoder().encodeInto(stem, new Uint8Array(room));
  return withoutLooseEnd(stem.slice(0, read) + mark + extension);
}

export function splitExtension(name: string): [stem: string, extension: string] {
  const dot = name.lastIndexOf('.');
  return dot > 0 && name.length - dot <= LONGEST_EXTENSION ? [name.slice(0, dot), name.slice(dot)] : [name, ''];
}

/** Equal for all names that some file system takes for the same. */
export function comparableName(name: string): string {
  const visible = name.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  return visible.normalize('NFD').toLowerCase().toUpperCase().normalize('NFD');
}

/** Windows drops dots and spaces at the end. This also deals with `.` and `..`. */
function withoutLooseEnd(name: string): string {
  let end = name.length;
  while (name[end - 1] === '.' || name[end - 1] === ' ') end--;
  return name.slice(0, end).padEnd(name.length, '_');
}
