//! Each folder of `src` imports only from the rows above its own.

const ROWS: [&[&str]; 7] = [
    &["circuit", "sat", "rtl"],
    &["evidence", "lower"],
    &["load", "engine"],
    &["explain"],
    &["workspace"],
    &["report", "tui"],
    &["cli"],
];

#[test]
fn imports_go_one_way() {
    let mut checked = 0;
    for (row, folder) in
        ROWS.iter().enumerate().flat_map(|(row, folders)| folders.iter().map(move |folder| (row, folder)))
    {
        let root = glob::Pattern::escape(env!("CARGO_MANIFEST_DIR"));
        for file in glob::glob(&format!("{root}/src/{folder}/**/*.rs"))
            .unwrap()
            .flatten()
            .filter(|file| !file.iter().any(|part| part == "tests.rs" || part == "tests"))
        {
            let text = std::fs::read_to_string(&file).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let forbidden = ROWS[row..]
                .concat()
                .into_iter()
                .filter(|other| other != folder)
                .chain((*folder == "evidence").then_some("sat"));
            for other in forbidden {
                assert!(!product.contains(&format!("crate::{other}")), "{} imports {other}", file.display());
            }
            checked += 1;
        }
    }
    assert!(checked > ROWS.len());
}
