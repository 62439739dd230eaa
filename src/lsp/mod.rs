//! `gelid lsp`: the language server, for GEL, STUF, NLTK and TDL files and for suites.
//!
//! One thread owns all state and answers requests. It never loads a grammar or parses a sentence itself.

mod completion;
mod documents;
mod navigation;
mod projects;
mod roots;
mod suites;
mod wire;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use gelid::Loader;
use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use crate::cli::console::{Console, Outcome, Status};
use documents::{Document, Places, offset, path_of, whole_text};
use navigation::Site;
use projects::{Event, Progress, Projects};
use wire::{Answer, Refusal};

/// Run the language server on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  gelid lsp --stdio")]
pub struct Arguments {
    /// Accepted, since some editors pass it
    #[arg(long)]
    stdio: bool,
}

/// These name places in the text as it is now, so they wait for a grammar that has read it.
const EXACT: [&str; 4] = ["rename", "codeAction", "semanticTokens/full", "documentSymbol"];
/// These are answered from the last draft where the next is slow to come.
const PROMPT: [&str; 4] = ["definition", "references", "hover", "completion"];

struct Server {
    projects: Projects,
    /// The parameters of `initialize`.
    client: Option<Value>,
    waiting: Vec<Request>,
    is_shut_down: bool,
    sent: i32,
}

pub fn run(console: &Console) -> Outcome {
    let (sender, events) = mpsc::channel();
    let projects = Projects::new(sender.clone());
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        let messages = std::iter::from_fn(|| wire::read(&mut input));
        let _ = messages.map(Some).chain([None]).try_for_each(|message| sender.send(Event::Message(message)).ok());
    });
    let mut server = Server { projects, client: None, waiting: Vec::new(), is_shut_down: false, sent: 0 };
    for event in events {
        match event {
            Event::Message(None) => break,
            Event::Message(Some(Message::Notification(notification))) if notification.method == "exit" => break,
            Event::Message(Some(Message::Notification(notification))) => _ = server.hear(&notification),
            Event::Message(Some(Message::Request(request))) => server.waiting.push(request),
            Event::Message(Some(Message::Response(_))) => {}
            Event::Progress(root, edition, progress) => {
                let has_hints = matches!(progress, Progress::Tested(..));
                server.projects.advance(&root, edition, progress);
                server.refresh_hints(has_hints);
            }
        }
        for request in std::mem::take(&mut server.waiting) {
            match server.answer(&request.method, &request.params) {
                Some(answer) => wire::respond(request.id, answer),
                None => server.waiting.push(request),
            }
        }
    }
    console.raise(if server.is_shut_down { Status::Done } else { Status::Mismatch });
    Ok(())
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "definitionProvider": true,
        "referencesProvider": true,
        "hoverProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "documentFormattingProvider": true,
        "inlayHintProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "completionProvider": {"triggerCharacters": ["[", "."]},
        "semanticTokensProvider": {"full": true, "legend": {"tokenTypes": navigation::TOKEN_TYPES, "tokenModifiers": []}},
    })
}

impl Server {
    fn refresh_hints(&mut self, has_hints: bool) {
        let can = |client: &Value| client["capabilities"]["workspace"]["inlayHint"]["refreshSupport"] == true;
        if has_hints && self.client.as_ref().is_some_and(can) {
            self.sent = self.sent.wrapping_add(1);
            wire::send(Request::new(self.sent.into(), "workspace/inlayHint/refresh".into(), ()));
        }
    }

    /// A setting's path starts at the workspace.
    fn configure(&mut self, settings: &Value) {
        let Some(name) = settings["gelid"]["grammar"].as_str().or(settings["grammar"].as_str()) else { return };
        let folder =
            |client: &Value| path_of(&client["rootUri"]).or_else(|| path_of(&client["workspaceFolders"][0]["uri"]));
        let folder = self.client.as_ref().and_then(folder).unwrap_or_default();
        self.projects.named = (!name.is_empty()).then(|| Loader::identity(&folder.join(name)));
        self.projects.survey();
    }

    /// A notification gets no answer, so a malformed one is dropped.
    fn hear(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        self.client.as_ref()?;
        let (document, documents) = (&params["textDocument"], &mut self.projects.documents);
        match &method[..] {
            "$/cancelRequest" => {
                let place = self.waiting.iter().position(|request| json!(request.id) == params["id"])?;
                wire::respond(
                    self.waiting.remove(place).id,
                    Err(Refusal::new(ErrorCode::RequestCanceled, "cancelled")),
                );
            }
            "workspace/didChangeConfiguration" => self.configure(&params["settings"]),
            "workspace/didChangeWatchedFiles" => self.projects.survey(),
            "textDocument/didOpen" => {
                let (path, text) = (path_of(&document["uri"])?, document["text"].as_str()?.into());
                documents.insert(path.clone(), Document { uri: document["uri"].as_str()?.into(), text, root: None });
                self.projects.survey();
                self.projects.of(&path).is_none().then(|| self.projects.edited(&path));
            }
            "textDocument/didClose" => {
                documents.remove(&path_of(&document["uri"])?);
                self.projects.survey();
            }
            // An `include` may have come or gone, and other files may have changed on disk.
            "textDocument/didSave" => self.projects.survey(),
            "textDocument/didChange" => {
                let path = path_of(&document["uri"])?;
                let text = &mut documents.get_mut(&path)?.text;
                for change in params["contentChanges"].as_array()? {
                    let [start, end] = ["start", "end"].map(|end| offset(text, &change["range"][end]));
                    let start = start.unwrap_or(0);
                    text.replace_range(start..end.unwrap_or(text.len()).max(start), change["text"].as_str()?);
                }
                self.projects.edited(&path);
            }
            _ => {}
        }
        Some(())
    }

    /// `None` while the request has to wait.
    fn answer(&mut self, method: &str, params: &Value) -> Option<Answer> {
        let unknown = || Err(Refusal::new(ErrorCode::MethodNotFound, format!("there is no method {method}")));
        Some(match method {
            "initialize" => {
                self.client = Some(params.clone());
                self.configure(&params["initializationOptions"]);
                Ok(
                    json!({"capabilities": capabilities(), "serverInfo": {"name": "gelid", "version": env!("CARGO_PKG_VERSION")}}),
                )
            }
            _ if self.client.is_none() => Err(Refusal::new(ErrorCode::ServerNotInitialized, "send initialize first")),
            _ if self.is_shut_down => Err(Refusal::new(ErrorCode::InvalidRequest, "the server is shut down")),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            "workspace/symbol" => {
                let drafts =
                    self.projects.by_root.values().map(|project| project.draft.as_ref()).collect::<Option<Vec<_>>>()?;
                let query = params["query"].as_str().unwrap_or_default();
                let places = |draft: &gelid::Draft| {
                    navigation::symbols(draft, &Places::new(draft.sources(), &self.projects.documents), query)
                };
                Ok(drafts.into_iter().flat_map(|draft| places(draft)).collect())
            }
            _ => {
                let is_known =
                    |name: &&str| [&EXACT[..], &PROMPT, &["formatting", "inlayHint"]].concat().contains(name);
                match (method.strip_prefix("textDocument/").filter(is_known), path_of(&params["textDocument"]["uri"])) {
                    (None, _) => unknown(),
                    (Some(method), Some(path)) => self.about_file(method, path, params)?,
                    (Some(_), None) if params["textDocument"]["uri"].is_string() => Ok(Value::Null),
                    (Some(_), None) => Err(Refusal::lacks("a document")),
                }
            }
        })
    }

    fn about_file(&self, method: &str, path: PathBuf, params: &Value) -> Option<Answer> {
        let Some(Document { text, .. }) = self.projects.documents.get(&path) else { return Some(Ok(Value::Null)) };
        Some(match (method, self.projects.of(&path)) {
            ("formatting", _) => Ok(formatting(&path, text)),
            ("inlayHint", _) => Ok(self
                .projects
                .suites
                .get(&path)
                .map_or(json!([]), |it| suites::hints(text, &it.verdicts, &params["range"]))),
            (_, None) => Ok(Value::Null),
            (_, Some(project)) if !project.is_current && (EXACT.contains(&method) || !project.is_slow) => return None,
            (_, Some(project)) => {
                let draft = project.draft.as_ref()?;
                let places = Places::new(draft.sources(), &self.projects.documents);
                let (diagnostics, is_current) = (&project.diagnostics, project.is_current);
                Site { draft, diagnostics, places, path: &path, text, is_current, params }.answer(method)
            }
        })
    }
}

/// A file with a syntax error is left as it is.
fn formatting(path: &Path, text: &str) -> Value {
    let tidy =
        gelid::format(path, text.as_bytes(), &Loader::default()).ok().and_then(|tidy| String::from_utf8(tidy).ok());
    tidy.filter(|tidy| tidy != text)
        .into_iter()
        .map(|tidy| json!({"range": whole_text(text), "newText": tidy}))
        .collect()
}
