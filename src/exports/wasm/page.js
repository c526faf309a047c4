// The script of index.html, in which `bind` and `WASM` come before it.

// As a promise, a browser's refusal to compile is shown with each file instead of stopping the script.
const ready = (async () => bind(WASM))();

const MAGIC = [0x89, 0x48, 0x55, 0x46];

// Names come from strangers, so children are only ever added as text or as elements.
function add(parent, tag, properties, ...children) {
  const child = Object.assign(document.createElement(tag), properties);
  child.append(...children);
  return parent.appendChild(child);
}

function timed(call) {
  const start = performance.now();
  return [call(), (performance.now() - start) / 1000];
}

function speed(size, seconds) {
  // A browser's clock is coarse on purpose.
  return seconds < 0.002 ? "too quick to time" : `${(size / seconds / 1e6).toPrecision(3)} MB/s`;
}

function convert(huff, name, bytes) {
  const isPacked = MAGIC.every((byte, place) => bytes[place] === byte) || /\.huf$/i.test(name);
  const [packed, toCompress] = isPacked ? [bytes] : timed(() => huff.compress(bytes));
  const [original, toDecompress] = timed(() => huff.decompress(packed));
  const { isFolder, models, name: storedName } = huff.describe(packed);
  const share = (size) => (original.length ? `${((100 * size) / original.length).toFixed(1)} %` : "");
  const shares = Object.entries(models).sort((a, b) => b[1] - a[1]).map(([model, size]) => `${model} ${share(size)}`);
  const facts = [
    ["Stored name", storedName],
    ["Original", `${original.length.toLocaleString("en")} bytes`],
    ["Compressed", [`${packed.length.toLocaleString("en")} bytes`, share(packed.length)].filter(Boolean).join(", ")],
    ["Models", shares.join(", ")],
    ["Compressing", !isPacked && speed(original.length, toCompress)],
    ["Decompressing", speed(original.length, toDecompress)],
  ];
  if (!isPacked) return { facts, output: packed, download: `${name}.huf` };
  return { facts, output: original, download: (name.replace(/\.huf$/i, "") || "original") + (isFolder ? ".tar" : "") };
}

async function show(file) {
  const section = document.createElement("section");
  document.querySelector("main").prepend(section);
  add(section, "h2", {}, file.name);
  const status = add(section, "p", {}, "Working…");
  try {
    const [huff, bytes] = await Promise.all([ready, file.arrayBuffer()]);
    const { facts, output, download } = convert(huff, file.name, new Uint8Array(bytes));
    const table = add(section, "table", {});
    for (const [heading, value] of facts.filter(([, value]) => value)) {
      const row = add(table, "tr", {});
      add(row, "th", {}, heading);
      add(row, "td", {}, value);
    }
    const href = URL.createObjectURL(new Blob([output], { type: "application/octet-stream" }));
    add(add(section, "p", {}), "a", { href, download }, `Save ${download}`);
    status.remove();
  } catch (error) {
    status.setAttribute("role", "alert");
    status.textContent = `Cannot open this file: ${error.message}.`;
  }
}

async function showAll(files) {
  for (const file of [...files]) await show(file);
}

document.querySelector("input").addEventListener("change", (event) => showAll(event.target.files));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  showAll(event.dataTransfer.files);
});
