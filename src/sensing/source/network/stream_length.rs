//! Some cameras state a length for their endless reply, often 0. ureq would end the body there.

use ureq::Error;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};

/// Takes such a length out of each reply's header, before ureq reads it.
#[derive(Debug)]
pub struct IgnoreStreamLength;

impl<In: Transport> Connector<In> for IgnoreStreamLength {
    type Out = Connection<In>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<In>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| Connection { inner, awaits_header: false }))
    }
}

#[derive(Debug)]
pub struct Connection<T> {
    inner: T,
    awaits_header: bool,
}

impl<T: Transport> Transport for Connection<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.awaits_header = true;
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        let has_more = self.inner.await_input(timeout)?;
        let buffers = self.inner.buffers();
        if self.awaits_header
            && let Some(input) = without_false_length(buffers.input())
        {
            self.awaits_header = false;
            buffers.input_consume(buffers.input().len());
            buffers.input_append_buf()[..input.len()].copy_from_slice(&input);
            buffers.input_appended(input.len());
        }
        Ok(has_more)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}

/// `None` until the whole header has come.
fn without_false_length(input: &[u8]) -> Option<Vec<u8>> {
    let lines = || input.split_inclusive(|&byte| byte == b'\n');
    let header_lines = lines().position(|line| matches!(line, b"\r\n" | b"\n"))?;
    let plain = |line: &[u8]| String::from_utf8_lossy(line).to_ascii_lowercase().split_whitespace().collect::<String>();
    let header: Vec<String> = lines().take(header_lines).map(plain).collect();
    let has = |start: &str| header.iter().any(|line| line.starts_with(start));
    let is_stream = has("content-type:multipart/")
        || (header.iter().any(|line| line == "content-length:0")
            && (has("content-type:video/") || has("content-type:image/")));
    let is_false = |at: usize| is_stream && header.get(at).is_some_and(|line| line.starts_with("content-length:"));
    Some(lines().enumerate().filter(|&(at, _)| !is_false(at)).flat_map(|(_, line)| line).copied().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_streams_own_length_is_taken_out() {
        let part = "\r\n--b\r\nContent-Length: 7\r\n\r\n";
        let start = "HTTP/1.1 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=b\r\n";
        for length in ["Content-Length: 0", "content-length:-1", "Content-Length: 4096"] {
            let reply = format!("{start}{length}\r\n{part}");
            assert_eq!(without_false_length(reply.as_bytes()).unwrap(), format!("{start}{part}").as_bytes());
        }
        assert_eq!(without_false_length(start.as_bytes()), None);
        for whole in ["401 No\r\nContent-Length: 0", "200 OK\r\nContent-Type: video/mp4\r\nContent-Length: 90"] {
            let reply = format!("HTTP/1.1 {whole}\r\n{part}");
            assert_eq!(without_false_length(reply.as_bytes()).unwrap(), reply.as_bytes());
        }
    }
}
