// Takes a photo with a laptop's camera, which is on only while its picture shows.

import { element } from "./page.js";

const WANTED = { facingMode: "environment", width: { ideal: 1920 } };

/** @returns {Promise<File | undefined>} Nothing, if the user goes back. */
export async function takePhoto() {
  const [dialog, video] = [element("camera", HTMLDialogElement), element("viewfinder", HTMLVideoElement)];
  const stream = await navigator.mediaDevices.getUserMedia({ video: WANTED });
  const canvas = document.createElement("canvas");
  try {
    video.srcObject = stream;
    await video.play();
    dialog.returnValue = "";
    dialog.showModal();
    await new Promise((resolve) => (dialog.onclose = resolve));
    if (dialog.returnValue !== "take") return undefined;
    Object.assign(canvas, { width: video.videoWidth, height: video.videoHeight });
    canvas.getContext("2d")?.drawImage(video, 0, 0);
  } finally {
    stream.getTracks().forEach((track) => track.stop());
    video.srcObject = null;
  }
  /** @type {Blob | null} */
  const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.92));
  if (!blob) throw new Error("the camera gave no picture");
  return new File([blob], "photo.jpg", { type: blob.type });
}
