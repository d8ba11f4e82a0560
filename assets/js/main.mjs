/* Dash loads this after the classic scripts beside it. The modules are loaded from here alone, so each runs once. */
import "./modules/page.mjs";
import "./modules/plotly.mjs";
import "./modules/server/jobs.mjs";
import "./modules/keep/panel.mjs";
import "./modules/drag/index.mjs";
import "./modules/frame.mjs";
import "./modules/caret.mjs";
import "./modules/plan.mjs";
import "./modules/lesson.mjs";
