/** The list of sets, and its form for a new one. */

import { api } from "../shared/api.js";
import { byId, reporting } from "../shared/dom.js";
import { refreshOnReturn } from "../shared/request-buttons.js";

byId("new-set").onsubmit = reporting(async (event) => {
  event.preventDefault();
  const { set } = await api("POST", "/api/sets", { name: byId("new-name", HTMLInputElement).value });
  location.assign(`/sets/${set.id}`);
});
refreshOnReturn();
