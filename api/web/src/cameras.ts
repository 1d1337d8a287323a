// Which camera each of some images is from.
import { get, send } from "./api";
import { messageOf, notice } from "./dom";
import type { Sequence } from "./types";

interface Found {
  file: File;
  folder: string;
}

interface Shot {
  file: File;
  /** A pair has the name of camera 0's file. */
  name: string;
  camera: number;
}

const MARK = /_([01])(?=\.[^.]*$|$)/;

/** Two folders hold a camera each. Otherwise names end in _0 and _1. Unless they `arePairs`, one
 * with neither ending shows that all are camera 0's, such as 1 to 9. */
export function byCamera(found: Found[], arePairs = false): Shot[] {
  const folders = [...new Set(found.map(({ folder }) => folder))].sort((a, b) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  const areMarked = arePairs || found.every(({ file }) => MARK.test(file.name));
  const cameraOf = ({ file, folder }: Found) =>
    folders.length === 2
      ? folders.indexOf(folder)
      : Number(areMarked && MARK.exec(file.name)?.[1] === "1");
  const firsts = new Set(found.filter((each) => !cameraOf(each)).map(({ file }) => file.name));
  return found.map((each) => {
    const [camera, { name }] = [cameraOf(each), each.file];
    const keepsName = !camera || !areMarked || firsts.has(name);
    return { file: each.file, camera, name: keepsName ? name : name.replace(MARK, "_0") };
  });
}

/** Sends each to `collection`, a sequence's frames or a calibration's images. */
export async function sendShots(
  collection: string,
  shots: Shot[],
  progress: HTMLProgressElement,
  faults: HTMLElement,
): Promise<void> {
  Object.assign(progress, { hidden: false, max: shots.length || 1, value: 0 });
  for (const { file, name, camera } of shots) {
    await send("PUT", `${collection}/${encodeURIComponent(name)}?camera=${camera}`, file).catch(
      (error) => faults.append(notice("error", `${file.name} was not stored. ${messageOf(error)}`)),
    );
    progress.value++;
  }
  progress.hidden = true;
}

/** Sends the images if the sequence has two cameras, and says whether it has. */
export async function sentAsPairs(
  sequence: string,
  images: Found[],
  progress: HTMLProgressElement,
  faults: HTMLElement,
): Promise<boolean> {
  if (!images.length || (await get<Sequence>(sequence)).cameras?.length !== 2) return false;
  await sendShots(`${sequence}/frames`, byCamera(images, true), progress, faults);
  return true;
}
