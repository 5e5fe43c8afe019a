//! Tests that the manual's page of settings is what the declarations say.

use super::{SETTINGS, Settings};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/settings.md");

#[test]
fn the_page_has_every_setting_as_it_is_declared() {
    let page = std::fs::read_to_string(PAGE).unwrap().replace('\r', "");
    let mut expected = page[..page.find("\n## ").unwrap()].to_owned();
    for section in SETTINGS.chunk_by(|a, b| a.path().0 == b.path().0) {
        expected +=
            &format!("\n## {}\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n", section[0].path().0);
        for setting in section {
            let default = setting.value(&Settings::default());
            let values = setting.kind.describe();
            expected += &format!("| `{}` | `{default}` | {values} | {} |\n", setting.key, setting.help());
        }
    }
    if std::env::var_os("KINETONE_REWRITE").is_some() {
        return std::fs::write(PAGE, expected).unwrap();
    }
    assert!(page == expected, "docs/settings.md is out of date; run this test with KINETONE_REWRITE=1");
}
