//! The drawing surface, through pixels. It holds the picture, and egui is painted over it.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use egui::TextureId;
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use image::RgbaImage;
use pixels::{Pixels, PixelsBuilder, SurfaceTexture, wgpu};
use winit::window::Window;

/// The window's pixels, and the texture that holds the stage.
pub struct Surface {
    pixels: Pixels<'static>,
    painter: Renderer,
    picture: TextureId,
    size: [u32; 2],
}

impl Surface {
    pub fn new(window: &Arc<Window>) -> Result<Self> {
        let size = [window.inner_size().width.max(1), window.inner_size().height.max(1)];
        // egui blends in gamma space, and takes textures that are not marked as sRGB.
        let builder = PixelsBuilder::new(1, 1, SurfaceTexture::new(size[0], size[1], window.clone()))
            .texture_format(wgpu::TextureFormat::Rgba8Unorm);
        let pixels =
            builder.surface_texture_format(wgpu::TextureFormat::Bgra8Unorm).build().map_err(|error| match error {
                pixels::Error::AdapterNotFound | pixels::Error::CreateSurface(_) => {
                    let advice = if cfg!(target_os = "linux") {
                        "install mesa-vulkan-drivers"
                    } else {
                        "update the graphics driver"
                    };
                    anyhow!("there is no graphics driver to draw the window with ({advice})")
                }
                other => anyhow!("the window cannot be drawn: {other}"),
            })?;
        let mut painter = Renderer::new(
            pixels.device(),
            pixels.surface_texture_format(),
            RendererOptions { dithering: false, ..RendererOptions::default() },
        );
        let picture = painter.register_native_texture(
            pixels.device(),
            &pixels.texture().create_view(&Default::default()),
            wgpu::FilterMode::Linear,
        );
        Ok(Self { pixels, painter, picture, size })
    }

    pub fn max_texture_side(&self) -> usize {
        self.pixels.device().limits().max_texture_dimension_2d as usize
    }

    /// Puts the picture in the buffer, and gives its texture.
    pub fn hold(&mut self, picture: &RgbaImage) -> Result<TextureId> {
        let (width, height) = picture.dimensions();
        if (width, height) != (self.pixels.texture().width(), self.pixels.texture().height()) {
            self.pixels.resize_buffer(width, height)?;
            let view = self.pixels.texture().create_view(&Default::default());
            self.painter.update_egui_texture_from_wgpu_texture(
                self.pixels.device(),
                &view,
                wgpu::FilterMode::Linear,
                self.picture,
            );
        }
        self.pixels.frame_mut().copy_from_slice(picture);
        Ok(self.picture)
    }

    pub fn present(&mut self, context: &egui::Context, output: egui::FullOutput, size: [u32; 2]) -> Result<()> {
        if self.size != size {
            self.size = size;
            self.pixels.resize_surface(size[0], size[1]).context("the window is too large to draw")?;
        }
        let Self { pixels, painter, .. } = self;
        for (id, delta) in &output.textures_delta.set {
            painter.update_texture(pixels.device(), pixels.queue(), *id, delta);
        }
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point: output.pixels_per_point };
        let rendered = pixels.render_with(|encoder, view, gpu| {
            painter.update_buffers(&gpu.device, &gpu.queue, encoder, &shapes, &screen);
            let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store };
            let target = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
            let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(target)],
                ..Default::default()
            });
            painter.render(&mut pass.forget_lifetime(), &shapes, &screen);
            Ok(())
        });
        for id in &output.textures_delta.free {
            painter.free_texture(id);
        }
        match rendered {
            // The window was resized meanwhile, or is hidden. The next frame has its new size.
            Err(pixels::Error::Surface(wgpu::SurfaceError::Outdated | wgpu::SurfaceError::Timeout)) => Ok(()),
            other => other.context("the window cannot be drawn"),
        }
    }
}
