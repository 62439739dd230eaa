//! Who may ask, and for what. No path of a request ever names a file.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use gelid::View;
use serde_json::Value;

use super::bench::Bench;
use super::cache::Cancel;

const LARGEST_REQUEST: usize = 256 << 10;
const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
const FILES: &[(&str, &str, &str)] = &[
    ("", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("viewer.css", STYLE, View::STYLE),
    ("viewer.js", SCRIPT, View::SCRIPT),
    ("workbench.css", STYLE, include_str!("page/workbench.css")),
    ("app.js", SCRIPT, include_str!("page/app.js")),
    ("base.js", SCRIPT, include_str!("page/base.js")),
    ("chart.js", SCRIPT, include_str!("page/chart.js")),
    ("inspector.js", SCRIPT, include_str!("page/inspector.js")),
    ("meaning.js", SCRIPT, include_str!("page/meaning.js")),
    ("readings.js", SCRIPT, include_str!("page/readings.js")),
    ("suites.js", SCRIPT, include_str!("page/suites.js")),
];
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; \
                      img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub struct Gate {
    port: u16,
    token: String,
}

impl Gate {
    pub fn new(port: u16) -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
        Ok(Self { port, token: bytes.iter().map(|byte| format!("{byte:02x}")).collect() })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// What follows the token, if the request is for this host and comes from its own page or from none.
    fn admit<'p>(&self, headers: &HeaderMap, path: &'p str) -> Option<&'p str> {
        let host = headers.get(header::HOST)?.to_str().ok()?;
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        let is_own = ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string();
        let is_same_origin = headers.get(header::ORIGIN).is_none_or(|origin| *origin == format!("http://{host}"));
        let (token, rest) = path.strip_prefix('/')?.split_once('/')?;
        // The time of the comparison does not tell how much of a guess is right.
        let difference = token.bytes().zip(self.token.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        (is_own && is_same_origin && token.len() == self.token.len() && difference == 0).then_some(rest)
    }
}

pub fn serve(listener: TcpListener, gate: Gate, bench: Arc<Bench>) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let gate = Arc::new(gate);
    let router = Router::new().fallback(move |request| respond(gate.clone(), bench.clone(), request));
    // Work beyond a few requests at once waits its turn.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(8).build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

fn reply(status: StatusCode, kind: &'static str, body: String) -> Response {
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (status, headers, body).into_response()
}

fn refuse(status: StatusCode, why: &str) -> Response {
    reply(status, "text/plain; charset=utf-8", format!("{why}\n"))
}

/// When a connection closes, its future is dropped, and this with it.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

async fn respond(gate: Arc<Gate>, bench: Arc<Bench>, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let Some(path) = gate.admit(&head.headers, head.uri.path()) else {
        return refuse(StatusCode::FORBIDDEN, "Use the whole address that gelid serve printed.");
    };
    if let Some(&(_, kind, text)) = FILES.iter().find(|file| file.0 == path && head.method == Method::GET) {
        return reply(StatusCode::OK, kind, text.into());
    }
    let Some(question) = path.strip_prefix("ask/").filter(|_| head.method == Method::POST).map(String::from) else {
        return refuse(StatusCode::NOT_FOUND, "There is no such page.");
    };
    let Ok(body) = axum::body::to_bytes(body, LARGEST_REQUEST).await else {
        return refuse(StatusCode::PAYLOAD_TOO_LARGE, "The request is too large.");
    };
    let Ok(asked) = serde_json::from_slice::<Value>(&body) else {
        return refuse(StatusCode::BAD_REQUEST, "The request is not JSON.");
    };
    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    let answer = tokio::task::spawn_blocking(move || bench.answer(&question, &asked, &cancel)).await;
    guard.0.finish();
    match answer {
        Ok(answer) => reply(StatusCode::OK, "application/json", answer.to_string()),
        Err(_) => refuse(StatusCode::INTERNAL_SERVER_ERROR, "gelid has a bug; please report it."),
    }
}
