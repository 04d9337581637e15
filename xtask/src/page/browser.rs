//! Drives headless Chromium through its DevTools protocol, over pipes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// Chromium reads requests from descriptor 3 and answers on 4. The limit turns a hung page into a failure.
const LAUNCH: &str = r#"exec timeout 300 "$@" 3<&0 4>&1 >/dev/null 2>&1"#;

/// Screens, as width and height.
pub const LAPTOP: [u32; 2] = [1200, 620];
pub const PHONE: [u32; 2] = [375, 720];

pub struct Browser {
    process: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    sent: u64,
    has_loaded: bool,
}

impl Browser {
    pub fn start(program: &str, profile: &Path) -> Result<Browser> {
        // The sandbox cannot start as root or in most containers, and the pages are our own.
        let mut process = Command::new("sh")
            .args(["-c", LAUNCH, "sh", program, "--headless", "--no-sandbox", "--disable-gpu"])
            .args([
                "--remote-debugging-pipe",
                "--disable-background-networking",
                "--disable-component-update",
            ])
            .arg(format!("--user-data-dir={}", profile.display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let requests = process.stdin.take().context("no pipe to Chromium")?;
        let answers = BufReader::new(process.stdout.take().context("no pipe from Chromium")?);
        let mut browser = Browser { process, requests, answers, session: None, sent: 0, has_loaded: false };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))?;
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)?["sessionId"].take());
        browser.call("Page.enable", json!({}))?;
        browser.call("Runtime.enable", json!({}))?;
        browser.resize(LAPTOP)?;
        Ok(browser)
    }

    /// An exception that the page does not catch is an error.
    fn receive(&mut self) -> Result<Value> {
        let mut bytes = Vec::new();
        self.answers.read_until(0, &mut bytes)?;
        ensure!(bytes.pop() == Some(0), "Chromium has stopped");
        let message: Value = serde_json::from_slice(&bytes)?;
        ensure!(message["method"] != "Runtime.exceptionThrown", "the page threw {}", message["params"]);
        self.has_loaded |= message["method"] == "Page.loadEventFired";
        Ok(message)
    }

    fn call(&mut self, method: &str, params: Value) -> Result<Value> {
        self.sent += 1;
        let mut request = json!({ "id": self.sent, "method": method, "params": params });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.requests.write_all(format!("{request}\0").as_bytes())?;
        loop {
            let mut message = self.receive()?;
            if message["id"] == self.sent {
                ensure!(message["error"].is_null(), "{method} failed: {}", message["error"]);
                return Ok(message["result"].take());
            }
        }
    }

    pub fn open(&mut self, page: &Path) -> Result<()> {
        self.has_loaded = false;
        self.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }))?;
        while !self.has_loaded {
            self.receive()?;
        }
        Ok(())
    }

    /// The script can use `all(selector)`, the array of the elements that match.
    pub fn evaluate(&mut self, script: &str) -> Result<Value> {
        let expression = format!("{{ const all = (s) => [...document.querySelectorAll(s)]; {script} }}");
        let request = json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        let mut answer = self.call("Runtime.evaluate", request)?;
        if let Some(exception) = answer.get("exceptionDetails") {
            bail!("`{script}` threw {exception}");
        }
        Ok(answer["result"]["value"].take())
    }

    /// The texts of the elements that match, with `|` between them.
    pub fn text(&mut self, selector: &str) -> Result<String> {
        let text = self.evaluate(&format!("all({selector:?}).map((e) => e.textContent).join('|')"))?;
        Ok(text.as_str().unwrap_or_default().to_owned())
    }

    pub fn press(&mut self, keys: &[&str]) -> Result<()> {
        for (key, kind) in keys.iter().flat_map(|key| [(key, "keyDown"), (key, "keyUp")]) {
            self.call("Input.dispatchKeyEvent", json!({ "type": kind, "key": key }))?;
        }
        Ok(())
    }

    /// Clicks the middle of the first element that matches and holds `text`.
    pub fn click(&mut self, selector: &str, text: &str, with_shift: bool) -> Result<()> {
        let middle = self.evaluate(&format!(
            "const box = all({selector:?}).find((e) => e.textContent.includes({text:?})).getBoundingClientRect();
             [box.x + box.width / 2, box.y + box.height / 2]"
        ))?;
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({
                "type": kind, "x": middle[0], "y": middle[1], "button": "left", "clickCount": 1,
                "modifiers": if with_shift { 8 } else { 0 },
            });
            self.call("Input.dispatchMouseEvent", event)?;
        }
        Ok(())
    }

    pub fn resize(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        let screen = json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", screen).map(drop)
    }

    pub fn prefer(&mut self, scheme: &str) -> Result<()> {
        let media = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        self.call("Emulation.setEmulatedMedia", media).map(drop)
    }

    pub fn screenshot(&mut self) -> Result<Vec<u8>> {
        let picture = self.call("Page.captureScreenshot", json!({}))?;
        Ok(BASE64_STANDARD.decode(picture["data"].as_str().unwrap_or_default())?)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = None;
        // It may close the pipe before it answers.
        let _ = self.call("Browser.close", json!({}));
        let _ = self.process.wait();
    }
}
