//! HTTP, which is fetched here and piped to ffmpeg, so that neither a redirection nor a playlist can lead elsewhere.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail};
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, DefaultConnector};

use super::stream_length::IgnoreStreamLength;
use super::{Address, PATIENCE};

const MOST_REQUESTS: usize = 8;

fn agent() -> Agent {
    let config = Agent::config_builder()
        .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
        .user_agent(concat!("kinetone/", env!("CARGO_PKG_VERSION")))
        .proxy(None)
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_resolve(Some(PATIENCE))
        .timeout_connect(Some(PATIENCE))
        .timeout_per_read(Some(PATIENCE))
        .timeout_per_write(Some(PATIENCE))
        .build();
    Agent::with_parts(config, DefaultConnector::new().chain(IgnoreStreamLength), DefaultResolver::default())
}

/// The body, and whether it is endless: a file has a length, and a camera has none.
pub fn get(address: &Address) -> Result<(Box<dyn Read + Send>, bool)> {
    let agent = agent();
    let mut address = address.clone();
    let mut authorization = None;
    for _ in 0..MOST_REQUESTS {
        let mut request = agent.get(address.url());
        let has_tried_password = authorization.is_some();
        if let Some(answer) = authorization.take() {
            request = request.header("Authorization", answer);
        }
        let response = request.call().map_err(|error| match error {
            ureq::Error::Io(error) => anyhow!("it does not answer: {error}"),
            ureq::Error::Timeout(_) => anyhow!("it does not answer"),
            ureq::Error::BadUri(_) | ureq::Error::Http(_) => anyhow!("it is not a valid address"),
            other => anyhow!(address.scrub(&other.to_string())),
        })?;
        let values = |name: &str| -> Vec<&str> {
            response.headers().get_all(name).iter().filter_map(|value| value.to_str().ok()).collect()
        };
        match response.status().as_u16() {
            200..300 if values("Content-Type").iter().any(|kind| kind.starts_with("text/html")) => {
                bail!("it is a web page; give the address of the video itself, which often ends in /video")
            }
            200..300 => {
                let is_endless = response.body().content_length().is_none()
                    || values("Content-Type").iter().any(|kind| kind.starts_with("multipart/"));
                return Ok((Box::new(response.into_body().into_reader()), is_endless));
            }
            300..=399 => address = address.redirected_to(values("Location").first().context("it leads nowhere")?)?,
            401 if has_tried_password => bail!("it refuses the name or the password"),
            401 => authorization = Some(address.answer(&values("WWW-Authenticate"), "GET", &address.target)?),
            _ => bail!("it answers {}", response.status()),
        }
    }
    bail!("it leads round in a circle")
}
