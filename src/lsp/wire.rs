//! Messages on standard input and output. A malformed one gets an error, and the next is read as usual.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use serde_json::{Value, json};

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
    const LENGTH: &str = "content-length:";
    loop {
        let mut length = None;
        loop {
            let mut line = Vec::new();
            input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
            // After a wrong length, the rest of a body may stand before the next header.
            let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
            match line.rsplit_once(LENGTH) {
                Some((_, number)) => length = number.trim().parse::<u64>().ok(),
                None if line.trim().is_empty() => break,
                None => {}
            }
        }
        let mut body = Vec::new();
        input.by_ref().take(length.unwrap_or(0)).read_to_end(&mut body).ok()?;
        match (serde_json::from_slice(&body), serde_json::from_slice::<Value>(&body)) {
            (Ok(message), _) => return Some(message),
            (Err(_), Ok(value)) => {
                refuse(&value["id"], ErrorCode::InvalidRequest, "this is no request or notification")
            }
            (_, Err(cause)) => refuse(&Value::Null, ErrorCode::ParseError, &cause.to_string()),
        }
    }
}

fn refuse(id: &Value, code: ErrorCode, message: &str) {
    let body = json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}}).to_string();
    let mut out = io::stdout().lock();
    let _ = write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| out.flush());
}

/// If the client is gone, the end of the input will soon say so.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

pub fn notify(method: &str, params: Value) {
    send(Notification { method: method.into(), params });
}

pub struct Refusal(pub i32, pub String);

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self(code as i32, message.into())
    }

    /// For a request that is well formed, and cannot be met.
    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, message)
    }

    pub fn lacks(what: &str) -> Self {
        Self::new(ErrorCode::InvalidParams, format!("the request lacks {what}"))
    }
}

pub type Answer = Result<Value, Refusal>;

pub fn respond(id: RequestId, answer: Answer) {
    send(match answer {
        Ok(result) => Response::new_ok(id, result),
        Err(Refusal(code, message)) => Response::new_err(id, code, message),
    });
}
