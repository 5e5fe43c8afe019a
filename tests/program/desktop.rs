//! A virtual screen with the program's window on it. Controls are found by the names that a screen reader gives them.
//!
//! The window takes input when it next draws, so a step that needs the last one's effect first waits until that is shown.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::harness::{Folder, Running, eventually};
use crate::screen_reader::{Node, ScreenReader};

const PATIENCE: Duration = Duration::from_secs(90);
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// The window opens at this size, and fills it.
const SCREEN: [i32; 2] = [1280, 720];
const MIDDLE: [f64; 2] = [0.5, 0.5];

/// The last with just this name, or else the last whose name begins so. Lists and dialogs come after what they cover.
fn named<'a>(nodes: impl DoubleEndedIterator<Item = &'a Node> + Clone, name: &str) -> Option<Node> {
    let exact = nodes.clone().rfind(|node| node.words() == name);
    exact.or_else(|| nodes.rev().find(|node| node.words().starts_with(name))).cloned()
}

fn usable(nodes: &[Node], name: &str) -> Option<Node> {
    named(nodes.iter().filter(|node| node.is_usable), name)
}

fn focused(nodes: &[Node]) -> Option<&Node> {
    nodes.iter().find(|node| node.is_focused && node.is_usable)
}

pub struct Desktop {
    pub program: Running,
    reader: ScreenReader,
    pub server: Running,
    pub folder: Folder,
    /// For the files of the screen and its reader, which the program is not to see.
    scratch: Folder,
    display: String,
    window_height: Cell<i32>,
}

impl Desktop {
    pub fn open(folder: Folder, arguments: &str) -> Self {
        let desktop = Self::start(folder, arguments);
        desktop.until("it has drawn", |nodes| nodes.iter().any(|node| node.is_usable).then_some(()));
        desktop
    }

    /// It does not wait for a control, which a kiosk has none of.
    pub fn start(folder: Folder, arguments: &str) -> Self {
        let scratch = Folder::new();
        let [width, height] = SCREEN;
        let server = scratch.start(&format!("Xvfb -displayfd 3 -noreset -screen 0 {width}x{height}x24 3>display"));
        eventually("the screen is up", || scratch.text("display").ends_with('\n'));
        let display = format!(":{}", scratch.text("display").trim());
        let reader = ScreenReader::start(&scratch, &display);
        let environment = format!("DISPLAY={display} DBUS_SESSION_BUS_ADDRESS='{}'", reader.bus);
        let program = folder.start(&format!("env {environment} WINIT_X11_SCALE_FACTOR=1 {arguments}"));
        let desktop = Self { program, reader, server, folder, scratch, display, window_height: height.into() };
        // No window manager is there to give it the keyboard.
        desktop.xdotool("search --sync --onlyvisible --name Kinetone windowfocus --sync");
        desktop
    }

    /// Reads the window until `look` finds something in it. A failure lists what was shown.
    pub fn until<T>(&self, what: &str, mut look: impl FnMut(&[Node]) -> Option<T>) -> T {
        let start = Instant::now();
        let mut shown = Vec::new();
        while start.elapsed() < PATIENCE {
            if let Some(nodes) = self.reader.nodes() {
                if let Some(found) = look(&nodes) {
                    return found;
                }
                shown = nodes;
            }
            std::thread::sleep(LOOK_EVERY);
        }
        let shown: String = shown.iter().map(|node| format!("{}: {}\n", node.role, node.name)).collect();
        panic!("gave up waiting until {what}. The window has\n{shown}and the log has\n{}", self.folder.text("log"));
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.until("the window is read", |nodes| Some(nodes.to_vec()))
    }

    /// Waits for a control or a text that has these words in it.
    pub fn shows(&self, words: &str) -> Node {
        self.until(&format!("it shows {words}"), |nodes| nodes.iter().rfind(|node| node.name.contains(words)).cloned())
    }

    pub fn no_longer_shows(&self, words: &str) {
        let has_gone = |nodes: &[Node]| nodes.iter().all(|node| !node.name.contains(words)).then_some(());
        self.until(&format!("{words} has gone"), has_gone);
    }

    /// Waits until this tab, switch or choice is on.
    pub fn is_on(&self, name: &str) {
        self.until(&format!("{name} is on"), |nodes| named(nodes.iter().filter(|node| node.is_on), name));
    }

    /// Waits for a message in the program's log.
    pub fn wait_for(&self, message: &str) {
        self.until(message, |_| self.folder.text("log").contains(message).then_some(()));
    }

    /// All that the screen reader has announced.
    pub fn said(&self) -> Vec<String> {
        self.reader.said()
    }

    pub fn says(&self, words: &str) {
        self.until(&format!("it says {words}"), |_| self.said().into_iter().find(|said| said.contains(words)));
    }

    /// Waits until it is enabled, has been scrolled into view, and has come to rest.
    pub fn control(&self, name: &str) -> Node {
        let mut last_area = None;
        self.until(&format!("{name} can be used"), |nodes| {
            let node = usable(nodes, name)?;
            let [_, y] = node.point(MIDDLE);
            if !(0..self.window_height.get() - node.area[3].min(40) / 2).contains(&y) {
                self.reader.reveal(&node);
                return None;
            }
            (last_area.replace(node.area) == Some(node.area)).then_some(node)
        })
    }

    /// With the pointer.
    pub fn click(&self, name: &str) {
        self.click_within(name, MIDDLE);
    }

    /// At these fractions of its width and height.
    pub fn click_within(&self, name: &str, at: [f64; 2]) {
        self.point_at(name, at);
        self.xdotool("click 1");
    }

    pub fn point_at(&self, name: &str, at: [f64; 2]) {
        let [x, y] = self.control(name).point(at);
        self.xdotool(&format!("mousemove {x} {y}"));
    }

    /// Clicks a tab, a switch or a choice, and waits until it is on.
    pub fn turn_on(&self, name: &str) {
        self.click(name);
        self.is_on(name);
    }

    /// As a screen reader does, with no pointer.
    pub fn press(&self, name: &str) {
        self.until(&format!("{name} is pressed"), |nodes| usable(nodes, name).filter(|node| self.reader.press(node)));
    }

    /// From a drop-down list.
    pub fn choose(&self, list: &str, entry: &str) {
        let before = self.nodes();
        let is_new = |node: &&Node| node.is_usable && before.iter().all(|old| old.id != node.id);
        self.click(list);
        let entry = self.until(&format!("{list} offers {entry}"), |nodes| {
            named(nodes.iter().filter(is_new), entry).filter(|node| self.reader.press(node))
        });
        self.until(&format!("{list} has closed"), |nodes| nodes.iter().all(|node| node.id != entry.id).then_some(()));
    }

    /// Clicks a text field, and types into it.
    pub fn type_into(&self, field: &str, text: &str) {
        // Soon after the click that has opened the field, this would be a double click, and select a word.
        self.point_at(field, MIDDLE);
        self.xdotool("sleep 0.4 click 1");
        self.has_the_keyboard(field);
        self.scratch.write("typed", text);
        self.xdotool("type --file typed");
    }

    pub fn has_the_keyboard(&self, name: &str) {
        self.until(&format!("{name} has the keyboard"), |nodes| named(focused(nodes).into_iter(), name));
    }

    /// Presses `key`, which is Tab or shift+Tab, until this control has the keyboard.
    pub fn tab_to(&self, name: &str, key: &str) {
        let mut visited: Vec<Node> = focused(&self.nodes()).cloned().into_iter().collect();
        while named(visited.last().into_iter(), name).is_none() {
            self.keys(key);
            let is_next = |node: &&Node| visited.last().is_none_or(|last| last.id != node.id);
            let next = self.until("the keyboard has moved on", |nodes| focused(nodes).filter(is_next).cloned());
            assert!(visited.iter().all(|node| node.id != next.id), "{key} does not reach {name}: {visited:#?}");
            visited.push(next);
        }
    }

    /// Draws an area on the picture, once a button has asked for one. The corners are fractions of the picture.
    pub fn draw_area(&self, from: [f64; 2], to: [f64; 2]) {
        let offered = self.shows("The area,");
        let picture = self.control("The picture");
        let [[left, top], [right, bottom]] = [from, to].map(|corner| picture.point(corner));
        self.xdotool(&format!("mousemove {left} {top} mousedown 1 mousemove {right} {bottom}"));
        let is_drawn = |node: &Node| node.name.starts_with("The area,") && node.name != offered.name;
        self.until("the area is drawn", |nodes| nodes.iter().any(is_drawn).then_some(()));
        self.xdotool("mouseup 1");
        self.no_longer_shows("The area,");
    }

    /// By xdotool's names, with spaces between them.
    pub fn keys(&self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    pub fn resize(&self, size: [i32; 2]) {
        self.xdotool(&format!("search --name Kinetone windowsize {} {}", size[0], size[1]));
        self.until("it has its new size", |nodes| (nodes[0].area[2..] == size).then_some(()));
        self.window_height.set(size[1]);
    }

    pub fn xdotool(&self, commands: &str) {
        self.scratch.run(&format!("DISPLAY={} timeout 60 xdotool {commands}", self.display));
    }

    pub fn screenshot(&self) -> image::RgbImage {
        self.scratch
            .run(&format!("ffmpeg -v error -y -f x11grab -draw_mouse 0 -i {} -frames:v 1 shot.png", self.display));
        image::open(self.scratch.path("shot.png")).unwrap().into_rgb8()
    }

    pub fn quit(mut self) -> Folder {
        self.keys("q");
        assert_eq!(self.program.status(), Some(0), "{}", self.folder.text("log"));
        self.folder
    }
}
