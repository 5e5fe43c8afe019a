//! Which proxy a download goes through.
//!
//! ureq would take `ALL_PROXY` first, and connect directly if that is one that it cannot speak to or cannot read.

use anyhow::{Result, bail};
use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

/// The first HTTP proxy that the environment names, beginning with the one for the address's own scheme.
/// If it names only proxies that cannot be used, that is an error, unless `NO_PROXY` exempts the address.
pub fn proxy_for(address: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>> {
    let set = |name: &str| {
        let value =
            |name: String| Some((variable(&name)?.trim().to_owned(), name)).filter(|(value, _)| !value.is_empty());
        value(name.to_lowercase()).or_else(|| value(name.to_owned()))
    };
    let address: Uri = address.parse().unwrap_or_default();
    let mut names = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"];
    if address.scheme_str() == Some("http") {
        names.reverse();
    }
    let exempt = set("NO_PROXY").map(|(hosts, _)| hosts).unwrap_or_default();
    let exempting = |protocol| {
        exempt
            .split([',', ' '])
            .filter(|host| !host.is_empty())
            .fold(Proxy::builder(protocol), |builder, host| builder.no_proxy(host))
    };
    let named: Vec<(String, String)> = names.into_iter().filter_map(set).collect();
    let is_http = |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    if let Some(proxy) = named.iter().find_map(|(value, _)| Proxy::new(value).ok().filter(is_http)) {
        let mut builder = exempting(proxy.protocol()).host(proxy.host()).port(proxy.port());
        if let Some(name) = proxy.username() {
            builder = builder.username(name);
        }
        if let Some(password) = proxy.password() {
            builder = builder.password(password);
        }
        return Ok(Some(builder.build()?));
    }
    match named.first() {
        // The value may hold a password, so only the variable is named.
        Some((_, name)) if !exempting(ProxyProtocol::Http).build()?.is_no_proxy(&address) => bail!(
            "{name} names no HTTP proxy, and Kinetone can use no other kind, such as SOCKS. \
             Set HTTPS_PROXY to http://HOST:PORT, or unset {name} to connect directly"
        ),
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ADDRESS: &str = "https://models.example/a";

    fn chosen(variables: &[(&str, &str)]) -> Result<Option<Proxy>> {
        proxy_for(ADDRESS, |name| variables.iter().find(|(own, _)| *own == name).map(|(_, value)| (*value).into()))
    }

    #[test]
    fn a_proxy_is_used_or_refused_and_never_gone_round() {
        let socks = ("ALL_PROXY", "socks5://ann:hush@socks.example");
        let proxy = chosen(&[socks, ("https_proxy", "ann:a%40b@good.example:3128")]).unwrap().unwrap();
        assert_eq!((proxy.host(), proxy.port(), proxy.password()), ("good.example", 3128, Some("a@b")));
        for unusable in [socks, ("HTTPS_PROXY", "http://ann:hush@no such place")] {
            let error = chosen(&[unusable]).unwrap_err().to_string();
            assert!(error.starts_with(unusable.0) && !error.contains("hush"), "{error}");
        }
        assert!(chosen(&[("HTTPS_PROXY", "")]).unwrap().is_none());
        let exempt = ("NO_PROXY", "localhost, models.example");
        assert!(chosen(&[socks, exempt]).unwrap().is_none());
        assert!(
            chosen(&[("HTTP_PROXY", "good.example"), exempt]).unwrap().unwrap().is_no_proxy(&ADDRESS.parse().unwrap())
        );
    }
}
