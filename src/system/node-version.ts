/** The versions that can `require` an ES module, as `lazyModule` does. `engines` in package.json says the same. */
const SUPPORTED = 'Node 20.19 or a later 20, or 22.12 or later';

/** Throws on a Node that would start, and then fail to load a package when it is first needed. */
export function checkNode(version: string = process.versions.node): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const isSupported = major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19);
  if (!isSupported) throw new Error(`this is Node ${version}; install ${SUPPORTED}`);
  if (!process.features.require_module)
    throw new Error('this Node may not require ES modules; start it without --no-experimental-require-module');
}
