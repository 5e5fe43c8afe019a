//! A server of the models, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::harness::models_folder;

/// How it answers.
#[derive(Clone, Copy)]
pub enum Answer {
    Whole,
    WrongBytes,
    CutShort,
    Endless,
    NotFound,
    /// Half of the file, and then nothing for as long as the client waits.
    Stalled,
}

/// It serves until the tests end.
pub struct Mirror {
    port: u16,
    answer: Arc<Mutex<Answer>>,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Mirror {
    pub fn start(answer: Answer) -> Self {
        let models = models_folder();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let mirror = Self { port, answer: Arc::new(answer.into()), asked: Arc::default() };
        let answer = mirror.answer.clone();
        let asked = mirror.asked.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let place = request[0].strip_prefix("GET /assets/").unwrap().split(['?', ' ']).next().unwrap();
                let name = place.rsplit('/').next().unwrap();
                asked.lock().unwrap().push(name.into());
                let answer = *answer.lock().unwrap();
                // A client may hang up on a wrong answer.
                let _ = reply(stream, answer, std::fs::read(models.join(name)).unwrap());
            }
        });
        mirror
    }

    /// Assignments that send a command here.
    pub fn environment(&self) -> String {
        format!("NO_PROXY=127.0.0.1 KINETONE_MODELS_URL=http://127.0.0.1:{}/assets/", self.port)
    }

    pub fn answer(&self, answer: Answer) {
        *self.answer.lock().unwrap() = answer;
    }

    /// The files that were asked for.
    pub fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }
}

fn reply(mut stream: TcpStream, answer: Answer, mut bytes: Vec<u8>) -> std::io::Result<()> {
    let head = format!("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", bytes.len());
    match answer {
        Answer::Whole => {}
        Answer::WrongBytes => bytes[1000] ^= 1,
        Answer::CutShort | Answer::Stalled => bytes.truncate(bytes.len() / 2),
        Answer::NotFound => return stream.write_all(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n"),
        Answer::Endless => {
            stream.write_all(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n")?;
            loop {
                stream.write_all(&bytes)?;
            }
        }
    }
    stream.write_all(head.as_bytes())?;
    stream.write_all(&bytes)?;
    if let Answer::Stalled = answer {
        stream.read_to_end(&mut Vec::new())?;
    }
    Ok(())
}
