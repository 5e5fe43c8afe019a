use std::f32::consts::PI;

use super::*;

const WHITE: Colour = Colour::ONE;

/// On a field that is 100 pixels high, and whose width is no multiple of a run.
fn drawn(draw: impl FnOnce(&mut Canvas)) -> RgbaImage {
    let mut canvas = Canvas::default();
    canvas.begin([150, 100], 1.5, false);
    draw(&mut canvas);
    canvas.finish(&[]).clone()
}

fn area_px(image: &RgbaImage) -> f32 {
    image.pixels().map(|pixel| f32::from(pixel.0[0]) / 255.0).sum()
}

#[test]
fn each_shape_covers_its_true_area_wherever_it_lies() {
    let mut random = fastrand::Rng::with_seed(1);
    let ink = Ink::paint(WHITE, 1.0);
    for _ in 0..20 {
        let [a, b] = [(); 2].map(|()| Vec2::new(0.3 + 0.9 * random.f32(), 0.3 + 0.4 * random.f32()));
        let radius = 0.02 + 0.05 * random.f32();
        let line = 2.0 * radius * a.distance(b) + PI * radius * radius;
        let plate = 0.4 * 0.3 - (4.0 - PI) * radius * radius;
        for (image, area) in [
            (drawn(|canvas| canvas.line(a, b, radius, ink)), line),
            (drawn(|canvas| canvas.ring(a, Vec2::splat(0.2), radius, ink)), 4.0 * PI * 0.2 * radius),
            (drawn(|canvas| canvas.plate(Bounds::around(a, Vec2::new(0.4, 0.3)), radius, ink)), plate),
        ] {
            assert!((area_px(&image) / (1e4 * area) - 1.0).abs() < 0.03, "{} for {area}", area_px(&image));
            assert!(image.pixels().any(|pixel| (40..215).contains(&pixel.0[0])), "its edge is jagged");
        }
    }
}

#[test]
fn a_stroke_is_no_brighter_at_its_joints() {
    let image =
        drawn(|canvas| canvas.curve(9, Ink::light(WHITE, 0.4), |share| knot(Vec2::new(1.5 * share, 0.5), 0.05, 1.0)));
    assert!((0..150).all(|x| image[(x, 50)].0[0] == 102));
}

#[test]
fn shapes_of_any_size_and_place_fit_a_canvas_of_any_size() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut canvas = Canvas::default();
    for _ in 0..200 {
        let size = [random.u32(1..40), random.u32(1..40)];
        canvas.begin(size, 0.1 + 5.0 * random.f32(), random.bool());
        let mut number = || [0.0, 1e-9, random.f32(), -random.f32(), 9e9, f32::NAN][random.usize(..6)];
        let (a, b, radius) = (Vec2::new(number(), number()), Vec2::new(number(), number()), number());
        let ink = Ink::light(WHITE, 0.5).soft(1.0);
        canvas.line(a, b, radius, ink);
        canvas.ring(a, b, radius, ink);
        canvas.plate(Bounds { min: a, max: b }, radius, ink);
        canvas.glow(a, b, WHITE);
        canvas.stencil(&Arc::new(GrayImage::from_pixel(3, 2, [99].into())), Bounds { min: a, max: b }, [0.0, 1.0], ink);
        canvas.text("Zo\u{eb}", a, 0.3, ink);
        assert_eq!(canvas.finish(&[]).dimensions(), size.into());
    }
}

#[test]
fn a_photo_lies_in_the_field_with_black_beside_it() {
    let image = RgbaImage::from_fn(4, 4, |x, _| if x < 2 { [250, 0, 0, 255] } else { [0, 0, 250, 255] }.into());
    let mut canvas = Canvas::default();
    canvas.begin([200, 100], 1.0, true);
    let bounds = canvas.field;
    let drawn = canvas.finish(&[Photo { image: &image, bounds }]);
    let [black, red, blue] = [[0, 0, 0, 255], [210, 0, 0, 255], [0, 0, 210, 255]];
    assert_eq!([49, 50, 149, 150].map(|x| drawn[(x, 99)].0), [black, red, blue, black]);
}
