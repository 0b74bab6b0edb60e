// Shows the frame that the range input points to. Each slider's markup ends with this script.
{
  const slider = document.currentScript.closest(".slider");
  const input = slider.querySelector("input");
  const frames = [...slider.querySelectorAll(".slider-frame")];
  const show = () => {
    const { value, text } = frames[input.valueAsNumber].dataset;
    frames.forEach((frame, i) => (frame.hidden = i !== input.valueAsNumber));
    input.setAttribute("aria-valuetext", value);
    slider.querySelector(".slider-value").textContent = value;
    slider.querySelector(".slider-text").textContent = text;
  };
  input.addEventListener("input", show);
  input.disabled = false;
}
