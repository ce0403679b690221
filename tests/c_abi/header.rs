use std::fs;
use std::process::Command;

use crate::support::{compiler, declarations, declared_functions, has_tool, library, run};

#[test]
fn the_header_compiles_without_warnings_as_c99_and_cpp() {
    run(compiler(false).args([
        "-std=c99",
        "-Wstrict-prototypes",
        "-fsyntax-only",
        "-xc",
        "include/gamicscan.h",
    ]));
    if has_tool("c++") {
        run(compiler(true).args(["-std=c++11", "-fsyntax-only", "-xc++", "include/gamicscan.h"]));
    }
}

#[test]
fn the_library_exports_the_headers_functions_and_nothing_else_under_its_soname() {
    let symbols = run(Command::new("nm")
        .args(["--dynamic", "--defined-only", "--format=just-symbols"])
        .arg(library()));
    let mut symbols: Vec<&str> = symbols.lines().collect();
    symbols.sort();
    assert_eq!(symbols, declared_functions());
    assert!(run(Command::new("readelf").arg("-d").arg(library())).contains("[libgamicscan.so.1]"));
    assert!(library().with_extension("a").exists());
}

#[test]
fn the_harness_calls_every_function() {
    let harness = fs::read_to_string("tests/c/harness.c").unwrap();
    for name in declared_functions() {
        assert!(harness.contains(&format!("{name}(")), "{name}");
    }
}

/// The first construct in `code` that MATLAB's loadlibrary or Fortran's iso_c_binding cannot take.
fn rejected_construct(code: &str) -> Option<String> {
    let code = code
        .replace("#ifdef __cplusplus\nextern \"C\" {\n#endif", "")
        .replace("#include <stdint.h>", "");
    let words: Vec<&str> =
        code.split(|each: char| !each.is_alphanumeric() && each != '_').collect();
    let banned = [
        "union",
        "enum",
        "bool",
        "_Bool",
        "long",
        "size_t",
        "unsigned",
        "uint32_t",
        "uint64_t",
        "extern",
        "inline",
        "__attribute__",
        "__declspec",
        "include",
    ];
    let word = words
        .iter()
        .find(|word| banned.contains(word) || word.len() > 63)
        .map(|word| word.to_string());
    let sign =
        ["...", "(*", "***", ":"].into_iter().find(|sign| code.contains(sign)).map(String::from);
    let bodies = code.split("typedef struct").skip(1).filter_map(|rest| {
        rest.split_once('}').filter(|(body, _)| !body.split('{').next().unwrap().contains(';'))
    });
    let mut members = bodies
        .flat_map(|(body, _)| body.split_once('{').unwrap().1.split_terminator(';'))
        .map(str::trim);
    let member = members.find(|member| {
        !member.is_empty()
            && (!member.starts_with("int64_t ") || member.contains('*') || member.contains("[]"))
    });
    let mut types = code
        .split(['(', ',', ';', ')', '\n'])
        .map(str::trim)
        .filter(|part| part.starts_with("struct ") || part.starts_with("const struct "));
    let by_value = types.find(|part| !part.contains('*'));
    word.or(sign).or(member.or(by_value).map(String::from))
}

#[test]
fn the_header_has_no_construct_that_loadlibrary_or_fortran_rejects() {
    assert_eq!(rejected_construct(&declarations()), None);
    let bad = [
        "union u { int32_t a; };",
        "typedef struct s { int64_t bits : 3; } s;",
        "typedef struct s { struct t inner; } s;",
        "typedef struct s { int64_t *values; } s;",
        "struct gscan_block f(void);",
        "void f(struct gscan_block block);",
        "void f(void (*callback)(void));",
        "void f(char ***list);",
        "void f(const char *format, ...);",
        "long f(void);",
        "extern \"C\" {",
        "#include <stdlib.h>",
    ];
    for addition in bad {
        assert!(rejected_construct(&(declarations() + addition)).is_some(), "{addition}");
    }
}
