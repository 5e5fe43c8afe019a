//! Asks an RTSP camera for its description before ffmpeg does, which would follow a redirection to anywhere.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};

use anyhow::{Context, Result, bail};

use super::{Address, PATIENCE};

const MOST_ANSWER_BYTES: u64 = 1 << 16;

/// An answer's first line and its headers.
struct Answer(Vec<String>);

impl Answer {
    fn status(&self) -> Option<u16> {
        self.0.first()?.strip_prefix("RTSP/")?.split(' ').nth(1)?.parse().ok()
    }

    fn values(&self, name: &str) -> Vec<&str> {
        let headers = self.0.iter().filter_map(|line| line.split_once(':'));
        headers.filter(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim()).collect()
    }
}

fn connect(address: &Address) -> Result<BufReader<TcpStream>> {
    let mut connected = None;
    for place in address.host_and_port().to_socket_addrs().context("its host is not known")? {
        if connected.insert(TcpStream::connect_timeout(&place, PATIENCE)).is_ok() {
            break;
        }
    }
    let server = connected.context("its host is not known")?.context("it does not answer")?;
    server.set_read_timeout(Some(PATIENCE))?;
    Ok(BufReader::new(server))
}

fn describe(server: &mut BufReader<TcpStream>, url: &str, headers: &str) -> Result<Answer> {
    let request = format!("DESCRIBE {url} RTSP/1.0\r\n{headers}Accept: application/sdp\r\n\r\n");
    server.get_mut().write_all(request.as_bytes()).context("it does not answer")?;
    let mut input = server.take(MOST_ANSWER_BYTES);
    let lines = input.by_ref().lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let answer = Answer(lines.collect::<Result<_, _>>().context("it does not answer")?);
    let body_bytes = answer.values("Content-Length").first().and_then(|length| length.parse().ok()).unwrap_or(0);
    std::io::copy(&mut input.take(body_bytes), &mut std::io::sink()).context("it does not answer")?;
    Ok(answer)
}

/// Fails, in plain words, unless the camera itself offers this stream.
pub fn check(address: &Address) -> Result<()> {
    let url = address.url();
    let mut server = connect(address)?;
    let mut answer = describe(&mut server, &url, "CSeq: 1\r\n")?;
    if answer.status() == Some(401) {
        let authorization = address.answer(&answer.values("WWW-Authenticate"), "DESCRIBE", &url)?;
        let headers = format!("CSeq: 2\r\nAuthorization: {authorization}\r\n");
        // Some tie their challenge to the connection, and others have closed it.
        answer = match describe(&mut server, &url, &headers) {
            Ok(answer) if answer.status().is_some() => answer,
            _ => describe(&mut connect(address)?, &url, &headers)?,
        };
    }
    match answer.status().context("it does not speak RTSP")? {
        300..=399 => address.redirected_to(answer.values("Location").first().context("it leads nowhere")?).map(drop),
        401 => bail!("it refuses the name or the password"),
        404 => bail!("it has no stream of that name"),
        _ => Ok(()),
    }
}
