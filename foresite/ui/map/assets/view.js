// Which part of the sheet a frame shows: its centre, and pixels to a unit. Views never change once made.

const RADIANS = Math.PI / 180;

export class View {
  constructor(x, y, zoom, width, height) {
    Object.assign(this, { x, y, zoom, width, height });
  }

  // The pixels on the `right` and at the `bottom` lie under the controls and the legend.
  static fitting([west, south, east, north], width, height, { right, bottom }) {
    [right, bottom] = [Math.min(right, width / 2), Math.min(bottom, height / 2)];
    const zoom = Math.min((width - right) / (east - west), (height - bottom) / (north - south));
    const [x, y] = [(west + east + right / zoom) / 2, (south + north - bottom / zoom) / 2];
    return new View(x, y, zoom, width, height);
  }

  with(changes) {
    const { x, y, zoom, width, height } = { ...this, ...changes };
    return new View(x, y, zoom, width, height);
  }

  bounds(margin = 0) {
    const [across, up] = [this.width, this.height].map((side) => (side * (0.5 + margin)) / this.zoom);
    return [this.x - across, this.y - up, this.x + across, this.y + up];
  }

  toPixel(x, y) {
    return [this.width / 2 + (x - this.x) * this.zoom, this.height / 2 - (y - this.y) * this.zoom];
  }

  toSheet([left, top]) {
    return [this.x + (left - this.width / 2) / this.zoom, this.y - (top - this.height / 2) / this.zoom];
  }

  zoomedAt(pixel, factor) {
    const [x, y] = this.toSheet(pixel);
    return this.with({
      x: x + (this.x - x) / factor,
      y: y + (this.y - y) / factor,
      zoom: this.zoom * factor,
    });
  }
}

// On the globe the sheet is Web Mercator in degrees, as in foresite/geo/sheet.py.
export const latitudeAt = (height) => Math.atan(Math.sinh(height * RADIANS)) / RADIANS;
export const usualLongitude = (x) => x - 360 * Math.floor((x + 180) / 360);
export const wholeTurns = (degrees) => 360 * Math.round(degrees / 360);
