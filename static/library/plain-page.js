/** The script of the pages that have nothing but request buttons: the bin and the devices. */

import { handleRequestButtons, refreshOnReturn } from "../shared/request-buttons.js";

handleRequestButtons();
refreshOnReturn();
