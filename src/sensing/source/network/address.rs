//! A camera's URL, whose secrets are kept out of whatever is shown of it.

use std::fmt;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use http_auth::{PasswordClient, PasswordParams};
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const SCHEMES: [(&str, u16); 3] = [("http", 80), ("https", 443), ("rtsp", 554)];
/// What people type into an address, and a request cannot hold.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`').add(b'\\').add(b'^');

#[derive(Clone, PartialEq)]
pub struct Address {
    scheme: &'static str,
    /// The user's name and the password.
    account: Option<(String, String)>,
    /// With its port, if one was given.
    host: String,
    usual_port: u16,
    /// The path and the query.
    pub(super) target: String,
}

impl Address {
    /// `None` for the name of a file.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let is_scheme = |word: &str| word.len() > 1 && word.chars().all(|c| c.is_ascii_alphanumeric());
        let parts = path.to_str().and_then(|text| text.trim().split_once("://"));
        let Some((scheme, rest)) = parts.filter(|(scheme, _)| is_scheme(scheme) && !path.exists()) else {
            return Ok(None);
        };
        let Some((scheme, usual_port)) = SCHEMES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(scheme))
        else {
            bail!("an address must begin with http, https or rtsp, and not with {scheme}")
        };
        let (account, rest) = split_account(rest);
        let (host, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        ensure!(is_host(host), "the {scheme} address has no host's name, or its port is not a number");
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let account = account.map(|account| account.split_once(':').unwrap_or((account, "")));
        Ok(Some(Self {
            scheme,
            account: account.map(|(user, password)| (decoded(user), decoded(password))),
            host: host.into(),
            usual_port,
            target: format!("/{}", utf8_percent_encode(target.strip_prefix('/').unwrap_or(target), UNSAFE)),
        }))
    }

    pub fn is_rtsp(&self) -> bool {
        self.scheme == "rtsp"
    }

    pub(super) fn host_and_port(&self) -> String {
        let has_port = self.host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
        if has_port { self.host.clone() } else { format!("{}:{}", self.host, self.usual_port) }
    }

    /// Without the account.
    pub(super) fn url(&self) -> String {
        format!("{}://{}{}", self.scheme, self.host, self.target)
    }

    pub fn url_for_ffmpeg(&self) -> String {
        let Some((user, password)) = &self.account else { return self.url() };
        let [user, password] = [user, password].map(|text| utf8_percent_encode(text, NON_ALPHANUMERIC));
        format!("{}://{user}:{password}@{}{}", self.scheme, self.host, self.target)
    }

    /// Where a redirection leads, unless that is another host, port or scheme.
    pub(super) fn redirected_to(&self, location: &str) -> Result<Self> {
        let whole = if location.starts_with("//") { format!("{}:{location}", self.scheme) } else { location.into() };
        let target = match Self::of(whole.as_ref())? {
            Some(other) if (other.scheme, other.host_and_port()) == (self.scheme, self.host_and_port()) => other.target,
            Some(other) => bail!("it leads on to {other}, which is opened only if you give that address"),
            None if location.starts_with('/') => location.into(),
            None => {
                let path = self.target.split('?').next().unwrap_or_default();
                format!("{}/{location}", path.rsplit_once('/').unwrap_or_default().0)
            }
        };
        Ok(Self { target, ..self.clone() })
    }

    /// The `Authorization` that meets a server's `challenges`.
    pub(super) fn answer(&self, challenges: &[&str], method: &str, uri: &str) -> Result<String> {
        let Some((username, password)) = &self.account else {
            bail!("it wants a password; write NAME:PASSWORD@ before {} in the address", self.host)
        };
        let client = challenges.iter().fold(PasswordClient::builder(), |builder, offer| builder.challenges(offer));
        let parameters = PasswordParams { username, password, uri, method, body: Some(&[]) };
        let answer = client.build().and_then(|mut client| client.respond(&parameters));
        answer.map_err(|_| anyhow!("it wants a kind of password other than Basic or Digest"))
    }

    /// For what another program says of this address.
    pub fn scrub(&self, text: &str) -> String {
        text.replace(&self.url_for_ffmpeg(), &self.to_string()).replace(&self.url(), &self.to_string())
    }
}

fn is_host(text: &str) -> bool {
    let (name, port) = text.rsplit_once(':').filter(|_| !text.ends_with(']')).unwrap_or((text, "0"));
    let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-._[]:%".contains(c));
    is_name && port.parse::<u16>().is_ok()
}

/// People write a password as it is, with any `@`, `/` or `#` in it. A path may have an `@` too.
fn split_account(rest: &str) -> (Option<&str>, &str) {
    let host_of = |text: &str| is_host(text.split(['/', '?']).next().unwrap_or_default());
    if host_of(rest) {
        return (None, rest);
    }
    let at = rest.match_indices('@').map(|(at, _)| at).find(|&at| host_of(&rest[at + 1..]));
    at.map_or((None, rest), |at| (Some(&rest[..at]), &rest[at + 1..]))
}

/// Cameras also take passwords as parameters, in the query or in the path, so it ends before the first of those.
impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (shown, hidden) = self.target.split_at(self.target.find(['?', '=', ';']).unwrap_or(self.target.len()));
        let shown = if shown.contains('@') { "/" } else { shown };
        write!(out, "{}://{}{shown}{}", self.scheme, self.host, if hidden.is_empty() { "" } else { "\u{2026}" })
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(text: &str) -> Address {
        Address::of(text.as_ref()).unwrap().unwrap()
    }

    #[test]
    fn a_password_is_found_however_it_is_written_and_is_never_shown() {
        for (written, password) in
            [("hush", "hush"), ("hush@1", "hush@1"), ("hush%401", "hush@1"), ("hush/#?:", "hush/#?:"), ("", "")]
        {
            let address = address(&format!("RTSP://ann:{written}@cam.local:8554/live"));
            assert_eq!(address.account, Some(("ann".into(), password.into())));
            assert_eq!(address.to_string(), "rtsp://cam.local:8554/live");
            assert_eq!(
                address.scrub(&format!("{}: lost", address.url_for_ffmpeg())),
                "rtsp://cam.local:8554/live: lost"
            );
        }
        for text in ["http://cam/video.cgi?user=ann&pwd=hush", "rtsp://[::1]/user=ann_password=hush_channel=1"] {
            assert!(!address(text).to_string().contains("hush") && address(text).url() == text);
        }
        assert_eq!(address("http://cam:81/a@b c").url(), "http://cam:81/a@b%20c");
        assert!(Address::of("C://clips/a.mp4".as_ref()).unwrap().is_none());
        assert!(!Address::of("ftp://ann:hush@cam".as_ref()).unwrap_err().to_string().contains("hush"));
    }

    #[test]
    fn a_redirection_is_followed_only_on_the_same_server() {
        let start = address("http://ann:hush@cam/a/b?c=/d");
        for (location, url) in [("e", "http://cam/a/e"), ("/e", "http://cam/e"), ("http://cam:80/e", "http://cam/e")] {
            assert_eq!(start.redirected_to(location).unwrap().url(), url);
        }
        for location in ["http://other/e", "//other/e", "http://cam:81/e", "https://cam/e", "file:///etc/hosts"] {
            assert!(start.redirected_to(location).is_err(), "{location}");
        }
    }

    #[test]
    fn any_text_is_an_address_or_an_error() {
        let mut random = fastrand::Rng::with_seed(17);
        for _ in 0..5000 {
            let rest: String = (0..random.usize(..12))
                .filter_map(|_| random.choice("a1:@/?%[]é =".chars().collect::<Vec<_>>()))
                .collect();
            if let Ok(Some(address)) = Address::of(format!("http://{rest}").as_ref()) {
                assert!(!address.to_string().contains('@') && !address.url().contains(' '), "{rest}");
            }
        }
    }
}
