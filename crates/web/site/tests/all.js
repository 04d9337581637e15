// Every test, in one browser.

import { after } from "node:test";
import { finish } from "./support.js";
import "./languages.js";
import "./editing.js";
import "./keeping.js";
import "./limits.js";
import "./appearance.js";
import "./lessons.js";
import "./agreement.js";

after(finish);
