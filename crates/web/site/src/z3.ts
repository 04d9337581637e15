// Z3's own WebAssembly build, as a solver that reads SMT-LIB. It runs on the worker's thread and starts no others.

/** The part of Emscripten's module that is used. */
interface Built {
  _Z3_mk_config(): number;
  _Z3_del_config(config: number): void;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _Z3_eval_smtlib2_string(context: number, commands: number): number;
  _set_noop_error_handler(context: number): void;
  _malloc(size: number): number;
  _free(address: number): void;
  HEAPU8: Uint8Array;
  UTF8ToString(address: number): string;
}

declare function importScripts(address: string): void;
declare function initZ3(settings: object): Promise<Built>;

export interface Z3 {
  /** Forgets all that it was told. */
  restart(): void;
  evaluate(commands: string): string;
}

export async function startZ3(module: WebAssembly.Module, script: string): Promise<Z3> {
  // Z3 is built for shared memory. A page that its host has not isolated may have some, if it shares it with nobody.
  const shared = new WebAssembly.Memory({ initial: 0, maximum: 0, shared: true }).buffer;
  if (shared instanceof ArrayBuffer) throw new Error("this browser has no shared memory; reloading the page may help");
  globalThis.SharedArrayBuffer ??= Object.getPrototypeOf(shared).constructor;
  importScripts(script);
  const built = await new Promise<Built>((resolve, reject) => {
    function instantiateWasm(imports: WebAssembly.Imports, done: (...made: unknown[]) => void) {
      WebAssembly.instantiate(module, imports).then((instance) => done(instance, module), reject);
      return {};
    }
    initZ3({ instantiateWasm }).then(resolve, reject);
  });

  let context = 0;
  return {
    restart() {
      if (context) built._Z3_del_context(context);
      const config = built._Z3_mk_config();
      context = built._Z3_mk_context(config);
      built._Z3_del_config(config);
      // Errors then come back as replies.
      built._set_noop_error_handler(context);
    },
    evaluate(commands) {
      const bytes = new TextEncoder().encode(`${commands}\0`);
      const address = built._malloc(bytes.length);
      built.HEAPU8.set(bytes, address);
      const reply = built.UTF8ToString(built._Z3_eval_smtlib2_string(context, address));
      built._free(address);
      return reply;
    },
  };
}
