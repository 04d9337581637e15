//! Writes the JavaScript that calls a WebAssembly module: `bindgen MODULE FOLDER`.
//!
//! Built from the lock file, it always has the version that the module was built with.

fn main() -> anyhow::Result<()> {
    let [_, module, folder] = &Vec::from_iter(std::env::args_os())[..] else {
        anyhow::bail!("expected a module and a folder");
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    // The names of its functions serve only a debugger, and every visitor would download them.
    bindgen.remove_name_section(true);
    bindgen.input_path(module).web(true)?.typescript(true).omit_default_module_path(true).generate(folder)
}
