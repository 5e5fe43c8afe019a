//! The event loop, through winit. It runs any [`Screen`].

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use egui_winit::accesskit_winit;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowId};

use super::surface::Surface;
use super::theme;

const TITLE: &str = "Kinetone";
const SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 720.0);
/// Meters and clocks move even when no picture comes.
const IDLE_REDRAW: Duration = Duration::from_millis(100);
/// How long a system that is ending the program is kept waiting for its files.
const LONGEST_CLOSING: Duration = Duration::from_secs(10);

/// What a window shows.
pub trait Screen {
    fn draw(&mut self, ui: &mut egui::Ui, surface: &mut Surface);
    /// The window closes when this is true.
    fn is_over(&mut self) -> bool;
    fn close_requested(&mut self);
    fn is_full_screen(&self) -> bool {
        false
    }
}

/// Why another thread wakes the event loop.
enum WakeEvent {
    Redraw,
    Accessibility(accesskit_winit::Event),
}

impl From<accesskit_winit::Event> for WakeEvent {
    fn from(event: accesskit_winit::Event) -> Self {
        Self::Accessibility(event)
    }
}

/// A connection to the screen, with no window on it yet.
pub struct Display {
    events: EventLoop<WakeEvent>,
    /// A wake-up is on its way. Without this they would pile up behind a window that is blocked.
    woken: Arc<AtomicBool>,
}

impl Display {
    pub fn connect() -> Result<Self> {
        let mut builder = EventLoop::with_user_event();
        // The Quit of winit's menu ends the process where it stands. Cmd-Q is taken as a key instead.
        #[cfg(target_os = "macos")]
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
        let events = builder.build().map_err(|_| anyhow!("there is no display"))?;
        #[cfg(target_os = "linux")]
        super::x11::survive_the_server();
        Ok(Self { events, woken: Arc::default() })
    }

    /// Asks for a redraw, from any thread.
    pub(super) fn waker(&self) -> impl Fn() + Send + Sync + use<> {
        let proxy = self.events.create_proxy();
        let woken = self.woken.clone();
        move || {
            if !woken.swap(true, Relaxed) {
                let _ = proxy.send_event(WakeEvent::Redraw);
            }
        }
    }

    pub(super) fn run(self, screen: &mut dyn Screen) -> Result<()> {
        let mut handler = EventHandler {
            screen,
            proxy: self.events.create_proxy(),
            woken: self.woken,
            open: None,
            next_redraw: Instant::now(),
            result: Ok(()),
        };
        // A graphics driver's faults arrive as panics, and must not take the sound with them.
        crate::base::guard::guarded("the window failed", || {
            self.events.run_app(&mut handler).context("the display was lost")
        })?;
        handler.result
    }
}

/// The window, with what draws on it and reads its input.
struct OpenWindow {
    window: Arc<Window>,
    surface: Surface,
    input: egui_winit::State,
    full_screen: bool,
}

/// Answers winit's events on behalf of one screen.
struct EventHandler<'a> {
    screen: &'a mut dyn Screen,
    proxy: EventLoopProxy<WakeEvent>,
    woken: Arc<AtomicBool>,
    open: Option<OpenWindow>,
    next_redraw: Instant,
    result: Result<()>,
}

impl EventHandler<'_> {
    fn open(&self, events: &ActiveEventLoop) -> Result<OpenWindow> {
        // AccessKit must be attached before the window is first shown.
        let attributes = Window::default_attributes().with_title(TITLE).with_inner_size(SIZE).with_visible(false);
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::x11::WindowAttributesExtX11::with_name(attributes, "kinetone", "kinetone");
        #[cfg(windows)]
        let attributes = with_the_programs_icon(attributes);
        let window = Arc::new(events.create_window(attributes).context("the window cannot be opened")?);
        let surface = Surface::new(&window)?;
        let context = egui::Context::default();
        theme::install(&context);
        let mut input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(surface.max_texture_side()),
        );
        input.init_accesskit(events, &window, self.proxy.clone());
        window.set_visible(true);
        Ok(OpenWindow { window, surface, input, full_screen: false })
    }

    fn redraw(&mut self) -> Result<()> {
        let Some(OpenWindow { window, surface, input, full_screen }) = &mut self.open else { return Ok(()) };
        self.next_redraw = Instant::now() + IDLE_REDRAW;
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 {
            return Ok(());
        }
        let context = input.egui_ctx().clone();
        let mut output = context.run(input.take_egui_input(window), |context| {
            context.accesskit_node_builder(egui::accesskit_root_id(), |node| node.set_label(TITLE));
            if context.input_mut(|input| input.consume_key(egui::Modifiers::MAC_CMD, egui::Key::Q)) {
                self.screen.close_requested();
            }
            egui::CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| self.screen.draw(ui, surface));
        });
        // AccessKit tells AT-SPI that a disabled button is enabled. With no actions, it is at least not offered.
        for (_, node) in output.platform_output.accesskit_update.iter_mut().flat_map(|update| &mut update.nodes) {
            if node.is_disabled() {
                node.clear_actions();
            }
        }
        input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        if let Some(viewport) = output.viewport_output.get(&egui::ViewportId::ROOT) {
            self.next_redraw = Instant::now() + viewport.repaint_delay.clamp(Duration::from_millis(12), IDLE_REDRAW);
        }
        let wants_full_screen = self.screen.is_full_screen();
        if *full_screen != wants_full_screen {
            *full_screen = wants_full_screen;
            window.set_fullscreen(full_screen.then_some(Fullscreen::Borderless(None)));
        }
        surface.present(&context, output, [size.width, size.height])
    }

    fn fail(&mut self, events: &ActiveEventLoop, error: anyhow::Error) {
        self.result = Err(error);
        events.exit();
    }
}

impl ApplicationHandler<WakeEvent> for EventHandler<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            match self.open(events) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.fail(events, error),
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(OpenWindow { window, input, .. }) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.screen.close_requested(),
            WindowEvent::RedrawRequested => {
                if let Err(error) = self.redraw() {
                    self.fail(events, error);
                }
            }
            _ => {
                let response = input.on_window_event(window, &event);
                if response.repaint {
                    window.request_redraw();
                }
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, wake: WakeEvent) {
        self.woken.store(false, Relaxed);
        let Some(OpenWindow { window, input, .. }) = &mut self.open else { return };
        if let WakeEvent::Accessibility(event) = wake {
            match event.window_event {
                accesskit_winit::WindowEvent::InitialTreeRequested => input.egui_ctx().enable_accesskit(),
                accesskit_winit::WindowEvent::ActionRequested(request) => input.on_accesskit_action_request(request),
                accesskit_winit::WindowEvent::AccessibilityDeactivated => input.egui_ctx().disable_accesskit(),
            }
        }
        window.request_redraw();
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_over() {
            return events.exit();
        }
        if Instant::now() >= self.next_redraw {
            self.next_redraw = Instant::now() + IDLE_REDRAW;
            if let Some(open) = &self.open {
                open.window.request_redraw();
            }
        }
        events.set_control_flow(ControlFlow::WaitUntil(self.next_redraw));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The Dock's Quit and logging out come only as this, and the process ends when it returns.
        if cfg!(target_os = "macos") && self.result.is_ok() {
            close_and_wait(self.screen);
        }
        self.open = None;
    }
}

fn close_and_wait(screen: &mut dyn Screen) {
    let asked = Instant::now();
    screen.close_requested();
    while !screen.is_over() && asked.elapsed() < LONGEST_CLOSING {
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The installer's build has one, as its first resource.
#[cfg(windows)]
fn with_the_programs_icon(attributes: winit::window::WindowAttributes) -> winit::window::WindowAttributes {
    use winit::platform::windows::{IconExtWindows, WindowAttributesExtWindows};

    let icon = winit::window::Icon::from_resource(1, None).ok();
    attributes.with_window_icon(icon.clone()).with_taskbar_icon(icon)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It needs a while to finish its files, once it is asked to.
    struct Recording {
        finished_at: Option<Instant>,
    }

    impl Screen for Recording {
        fn draw(&mut self, _: &mut egui::Ui, _: &mut Surface) {}

        fn is_over(&mut self) -> bool {
            self.finished_at.is_some_and(|at| Instant::now() >= at)
        }

        fn close_requested(&mut self) {
            self.finished_at = Some(Instant::now() + Duration::from_millis(200));
        }
    }

    #[test]
    fn a_system_that_ends_the_program_is_kept_waiting_for_the_files() {
        let mut screen = Recording { finished_at: None };
        close_and_wait(&mut screen);
        assert!(screen.is_over());
    }
}
