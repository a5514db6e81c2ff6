// For pages that have nothing but plain buttons.
import { handleRequestButtons, refreshOnReturn } from "../shared/request-buttons.js";

handleRequestButtons();
refreshOnReturn();
