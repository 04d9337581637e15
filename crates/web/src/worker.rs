//! What the worker does for the module. `site/src/worker.ts` has the other side.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(js_namespace = cairnHost)]
extern "C" {
    /// In milliseconds.
    pub fn now() -> f64;
    pub fn print(text: &str);
    /// Diagnostics, coloured as for a terminal.
    pub fn complain(text: &str);
    pub fn progress(done: usize, total: usize);
    pub fn panicked(message: &str);
    /// Starts Z3 afresh, or says why it cannot.
    #[wasm_bindgen(catch, js_name = startSolver)]
    pub fn start_solver() -> Result<(), wasm_bindgen::JsValue>;
    /// `None` if Z3 took longer than `patience`, in milliseconds.
    #[wasm_bindgen(catch)]
    pub fn solve(commands: &str, patience: f64) -> Result<Option<String>, wasm_bindgen::JsValue>;
}
