const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.spec,
  // By default the document is sent to a validator on the internet.
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
});
