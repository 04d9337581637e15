//! Tells dependants' build scripts where this crate's source is.

fn main() {
    let source = std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets the manifest's folder");
    println!("cargo::metadata=source={source}");
    println!("cargo::rerun-if-changed=build.rs");
}
