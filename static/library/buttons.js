// For pages that have nothing but plain buttons.
import { refreshOnReturn, serveButtons } from "../shared/actions.js";

serveButtons();
refreshOnReturn();
