// For pages that have nothing but plain buttons.
import { refreshOnReturn, serveButtons } from "../shared/request-buttons.js";

serveButtons();
refreshOnReturn();
