/* Narrow screens: the sliders fold away, and the present tab stays in sight. */
(() => {
  let usual = null; // whether the present group of views starts with its sliders open or folded

  function setSliders(state) {
    document.body.dataset.sliders = state;
    document.getElementById("fold").setAttribute("aria-expanded", state === "open");
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "fold") setSliders(document.body.dataset.sliders === "open" ? "folded" : "open");
  });

  let view = null;
  document.addEventListener("vr:reply", ({ detail: { regions } }) => {
    const wanted = regions.groups.props["data-sliders"];
    if (wanted !== usual) setSliders((usual = wanted));
    if (view === regions.view.props.id) return;
    view = regions.view.props.id;
    const reveal = (tab) => tab.scrollIntoView({ block: "nearest", inline: "center" });
    const scrolls = ({ parentElement: row }) => row.scrollWidth > row.clientWidth;
    setTimeout(() => [...document.querySelectorAll("[aria-current=page]")].filter(scrolls).forEach(reveal), 100);
  });
})();
