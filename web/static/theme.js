// Follows the system's light or dark setting. Not a module: it must run before the first paint.
{
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    document.documentElement.dataset.bsTheme = dark.matches ? "dark" : "light";
    // Swagger UI's stylesheet looks for this class.
    document.documentElement.classList.toggle("dark-mode", dark.matches);
  };
  dark.addEventListener("change", apply);
  apply();
}
